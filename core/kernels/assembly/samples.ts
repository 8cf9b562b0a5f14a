// From raw bytes to planar floats, and the statistics of their power. Every array has room for a whole last vector.

const CU8 = 0;
const CS8 = 1;
const CS16 = 2;

/** Floats beyond this would overflow the sums of squared power, and count as invalid like NaN. */
const LARGEST_VALID: f32 = 1e9;
/** Single-precision sums are moved into doubles after this many bytes of an array. */
const FLUSH_BYTES: u32 = 1024;

function sumLanes(lanes: v128): f64 {
  const pairs = f64x2.add(f64x2.promote_low_f32x4(lanes), f64x2.promote_low_f32x4(i64x2.shuffle(lanes, lanes, 1, 1)));
  return f64x2.extract_lane(pairs, 0) + f64x2.extract_lane(pairs, 1);
}

function sumIntegerLanes(lanes: v128): i32 {
  const pairs = i32x4.add(lanes, i64x2.shuffle(lanes, lanes, 1, 1));
  return i32x4.extract_lane(pairs, 0) + i32x4.extract_lane(pairs, 1);
}

function largestLane(lanes: v128): f32 {
  const pairs = f32x4.pmax(lanes, i64x2.shuffle(lanes, lanes, 1, 1));
  return max(f32x4.extract_lane(pairs, 0), f32x4.extract_lane(pairs, 1));
}

/** All ones in both lanes of each valid (I, Q) pair. */
function validPairs(pairs: v128): v128 {
  const valid = f32x4.le(f32x4.abs(pairs), f32x4.splat(LARGEST_VALID));
  return v128.and(valid, f32x4.shuffle(valid, valid, 1, 0, 3, 2));
}

/** Stores the sums of raw I and of raw Q as two doubles. The bytes must be followed by 16 zeros. */
export function sumComponents(format: i32, raw: u32, byteCount: u32, result: u32): void {
  const end = raw + byteCount;
  let sums = f64x2.splat(0);
  while (raw < end) {
    const stop = min(end, raw + 2 * FLUSH_BYTES);
    let i = i32x4.splat(0);
    let q = i32x4.splat(0);
    if (format === CU8) {
      for (const low = i16x8.splat(255); raw < stop; raw += 16) {
        i = i16x8.add(i, v128.and(v128.load(raw), low));
        q = i16x8.add(q, i16x8.shr_u(v128.load(raw), 8));
      }
    } else if (format === CS8) {
      for (; raw < stop; raw += 16) {
        i = i16x8.add(i, i16x8.shr_s(i16x8.shl(v128.load(raw), 8), 8));
        q = i16x8.add(q, i16x8.shr_s(v128.load(raw), 8));
      }
    } else if (format === CS16) {
      for (; raw < stop; raw += 16) {
        i = i32x4.add(i, i32x4.shr_s(i32x4.shl(v128.load(raw), 16), 16));
        q = i32x4.add(q, i32x4.shr_s(v128.load(raw), 16));
      }
    } else {
      let pairs = f32x4.splat(0);
      for (; raw < stop; raw += 16) pairs = f32x4.add(pairs, v128.and(v128.load(raw), validPairs(v128.load(raw))));
      sums = f64x2.add(sums, f64x2.promote_low_f32x4(f32x4.add(pairs, i64x2.shuffle(pairs, pairs, 1, 1))));
    }
    if (format <= CS8) {
      i = i32x4.extadd_pairwise_i16x8_s(i);
      q = i32x4.extadd_pairwise_i16x8_s(q);
    }
    sums = f64x2.add(sums, f64x2(sumIntegerLanes(i), sumIntegerLanes(q)));
  }
  v128.store(result, sums);
}

/** Stores (raw − zero) · scale. Returns how many samples were invalid; they are stored as 0. */
export function convert(format: i32, raw: u32, count: u32, zeroI: f32, zeroQ: f32, scale: f32, i: u32, q: u32): i32 {
  const zerosI = f32x4.splat(zeroI);
  const zerosQ = f32x4.splat(zeroQ);
  const scales = f32x4.splat(scale);
  const end = i + 4 * count;
  let invalid = 0;
  if (format === CU8) {
    for (const low = i32x4.splat(255); i < end; raw += 8, i += 16, q += 16) {
      const pairs = v128.load16x4_u(raw);
      storeScaled(i, v128.and(pairs, low), zerosI, scales);
      storeScaled(q, i32x4.shr_u(pairs, 8), zerosQ, scales);
    }
  } else if (format === CS8) {
    for (; i < end; raw += 8, i += 16, q += 16) {
      const pairs = v128.load16x4_s(raw);
      storeScaled(i, i32x4.shr_s(i32x4.shl(pairs, 24), 24), zerosI, scales);
      storeScaled(q, i32x4.shr_s(pairs, 8), zerosQ, scales);
    }
  } else if (format === CS16) {
    for (; i < end; raw += 16, i += 16, q += 16) {
      const pairs = v128.load(raw);
      storeScaled(i, i32x4.shr_s(i32x4.shl(pairs, 16), 16), zerosI, scales);
      storeScaled(q, i32x4.shr_s(pairs, 16), zerosQ, scales);
    }
  } else {
    for (const limit = f32x4.splat(LARGEST_VALID); i < end; raw += 32, i += 16, q += 16) {
      const first = v128.load(raw);
      const second = v128.load(raw, 16);
      const re = f32x4.shuffle(first, second, 0, 2, 4, 6);
      const im = f32x4.shuffle(first, second, 1, 3, 5, 7);
      const valid = v128.and(f32x4.le(f32x4.abs(re), limit), f32x4.le(f32x4.abs(im), limit));
      v128.store(i, v128.and(f32x4.sub(re, zerosI), valid));
      v128.store(q, v128.and(f32x4.sub(im, zerosQ), valid));
      const invalidLanes = i32x4.bitmask(valid) ^ 15;
      if (invalidLanes) invalid += popcnt(invalidLanes & ((1 << i32(min((end - i) / 4, 4))) - 1));
    }
  }
  return invalid;
}

function storeScaled(to: u32, integers: v128, zeros: v128, scales: v128): void {
  v128.store(to, f32x4.mul(f32x4.sub(f32x4.convert_i32x4_s(integers), zeros), scales));
}

/** Stores I² + Q², then its sum, its sum of squares and its peak as three doubles. Zeros must follow I and Q. */
export function measurePower(i: u32, q: u32, count: u32, power: u32, result: u32): void {
  let sum: f64 = 0;
  let sumOfSquares: f64 = 0;
  let peaks = f32x4.splat(0);
  for (let at: u32 = 0; at < 4 * count;) {
    let sums = f32x4.splat(0);
    let squares = f32x4.splat(0);
    for (const stop = min(count * 4, at + FLUSH_BYTES); at < stop; at += 16) {
      const re = v128.load(i + at);
      const im = v128.load(q + at);
      const levels = f32x4.add(f32x4.mul(re, re), f32x4.mul(im, im));
      v128.store(power + at, levels);
      sums = f32x4.add(sums, levels);
      squares = f32x4.add(squares, f32x4.mul(levels, levels));
      peaks = f32x4.pmax(peaks, levels);
    }
    sum += sumLanes(sums);
    sumOfSquares += sumLanes(squares);
  }
  store<f64>(result, sum);
  store<f64>(result, sumOfSquares, 8);
  store<f64>(result, largestLane(peaks), 16);
}

function countBin(counts: u32, bin: u32): void {
  store<u32>(counts + 4 * bin, load<u32>(counts + 4 * bin) + 1);
}

/** Counts each power in the bin of its top 16 bits. Returns the lowest bin in use above bin 0, or 32768. */
export function countHistogram(power: u32, count: u32, counts: u32): i32 {
  const end = power + 4 * count;
  for (; power + 16 <= end; power += 16) {
    countBin(counts, load<u16>(power, 2));
    countBin(counts, load<u16>(power, 6));
    countBin(counts, load<u16>(power, 10));
    countBin(counts, load<u16>(power, 14));
  }
  for (; power < end; power += 4) countBin(counts, load<u16>(power, 2));
  let bin = 1;
  while (bin < 32_764 && !v128.any_true(v128.load(counts + 4 * bin))) bin += 4;
  while (bin < 32_768 && load<u32>(counts + 4 * bin) === 0) bin++;
  return bin;
}

/** Counts the samples whose I + offsetI or Q + offsetQ is at or beyond a limit. It passes quickly over weak ones. */
export function countOutside(
  i: u32,
  q: u32,
  power: u32,
  count: u32,
  leastPower: f32,
  offsetI: f32,
  offsetQ: f32,
  low: f32,
  high: f32,
): i32 {
  let outside = 0;
  for (let group: u32 = 0; group < count * 4; group += 64) {
    const first = f32x4.pmax(v128.load(power + group), v128.load(power + group, 16));
    const second = f32x4.pmax(v128.load(power + group, 32), v128.load(power + group, 48));
    if (!v128.any_true(f32x4.ge(f32x4.pmax(first, second), f32x4.splat(leastPower)))) continue;
    for (let at = group; at < min(group + 64, count * 4); at += 16) {
      const re = f32x4.add(v128.load(i + at), f32x4.splat(offsetI));
      const im = f32x4.add(v128.load(q + at), f32x4.splat(offsetQ));
      const under = f32x4.le(f32x4.pmin(re, im), f32x4.splat(low));
      const over = f32x4.ge(f32x4.pmax(re, im), f32x4.splat(high));
      outside += popcnt(i32x4.bitmask(v128.or(under, over)) & ((1 << i32(min(count - at / 4, 4))) - 1));
    }
  }
  return outside;
}
