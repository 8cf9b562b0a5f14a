// A decimation-in-frequency FFT, in place, four neighbouring points to a vector. The work area is a run of blocks:
// four real parts, then their four imaginary parts. Bins are left in digit-reversed order until they are read.
// `fft-tables.ts` lays out the twiddles, and knows that order.
import { mulAdd, mulSub } from './fused';

const BLOCK: u32 = 32;
const TWIDDLE_SET: u32 = 3 * BLOCK;
/** Transforms up to this length fit the first-level cache, and are done a pass at a time. */
const CACHED_POINTS: u32 = 1024;

function storeRotated(to: u32, re: v128, im: v128, cos: v128, sin: v128): void {
  v128.store(to, mulSub(im, sin, f32x4.mul(re, cos)));
  v128.store(to, mulAdd(re, sin, f32x4.mul(im, cos)), 16);
}

/** The second half of a radix-4 butterfly on a, b, c, d, given a ± c and b ± d. */
function finishButterfly(
  to: u32,
  quarter: u32,
  twiddles: u32,
  acSumRe: v128,
  acSumIm: v128,
  acDiffRe: v128,
  acDiffIm: v128,
  bdSumRe: v128,
  bdSumIm: v128,
  bdDiffRe: v128,
  bdDiffIm: v128,
): void {
  v128.store(to, f32x4.add(acSumRe, bdSumRe));
  v128.store(to, f32x4.add(acSumIm, bdSumIm), 16);
  inline.always(
    storeRotated(
      to + 2 * quarter,
      f32x4.sub(acSumRe, bdSumRe),
      f32x4.sub(acSumIm, bdSumIm),
      v128.load(twiddles, 32),
      v128.load(twiddles, 48),
    ),
  );
  inline.always(
    storeRotated(
      to + quarter,
      f32x4.add(acDiffRe, bdDiffIm),
      f32x4.sub(acDiffIm, bdDiffRe),
      v128.load(twiddles),
      v128.load(twiddles, 16),
    ),
  );
  inline.always(
    storeRotated(
      to + 3 * quarter,
      f32x4.sub(acDiffRe, bdDiffIm),
      f32x4.add(acDiffIm, bdDiffRe),
      v128.load(twiddles, 64),
      v128.load(twiddles, 80),
    ),
  );
}

/** The first pass for sizes that are an odd power of two. It reads and tapers the segment. */
function taperRadix2(i: u32, q: u32, taper: u32, size: u32, work: u32, twiddles: u32): void {
  const half = size * 2;
  for (let at: u32 = 0; at < half; at += 16) {
    const aWeight = v128.load(taper + at);
    const bWeight = v128.load(taper + at + half);
    const aRe = f32x4.mul(v128.load(i + at), aWeight);
    const aIm = f32x4.mul(v128.load(q + at), aWeight);
    const bRe = f32x4.mul(v128.load(i + at + half), bWeight);
    const bIm = f32x4.mul(v128.load(q + at + half), bWeight);
    const to = work + 2 * at;
    const twiddle = twiddles + 2 * at;
    v128.store(to, f32x4.add(aRe, bRe));
    v128.store(to, f32x4.add(aIm, bIm), 16);
    inline.always(
      storeRotated(to + 2 * half, f32x4.sub(aRe, bRe), f32x4.sub(aIm, bIm), v128.load(twiddle), v128.load(twiddle, 16)),
    );
  }
}

/** The first pass for sizes that are a power of four. It reads and tapers the segment. */
function taperRadix4(i: u32, q: u32, taper: u32, size: u32, work: u32, twiddles: u32): void {
  for (let a: u32 = 0; a < size; a += 16, work += BLOCK, twiddles += TWIDDLE_SET) {
    const b = a + size,
      c = b + size,
      d = c + size;
    const aWeight = v128.load(taper + a),
      cWeight = v128.load(taper + c);
    const aRe = f32x4.mul(v128.load(i + a), aWeight),
      aIm = f32x4.mul(v128.load(q + a), aWeight);
    const cRe = v128.load(i + c),
      cIm = v128.load(q + c);
    const bWeight = v128.load(taper + b),
      dWeight = v128.load(taper + d);
    const bRe = f32x4.mul(v128.load(i + b), bWeight),
      bIm = f32x4.mul(v128.load(q + b), bWeight);
    const dRe = v128.load(i + d),
      dIm = v128.load(q + d);
    inline.always(
      finishButterfly(
        work,
        2 * size,
        twiddles,
        mulAdd(cRe, cWeight, aRe),
        mulAdd(cIm, cWeight, aIm),
        mulSub(cRe, cWeight, aRe),
        mulSub(cIm, cWeight, aIm),
        mulAdd(dRe, dWeight, bRe),
        mulAdd(dIm, dWeight, bIm),
        mulSub(dRe, dWeight, bRe),
        mulSub(dIm, dWeight, bIm),
      ),
    );
  }
}

function butterfly(a: u32, quarter: u32, twiddles: u32): void {
  const b = a + quarter,
    c = a + 2 * quarter,
    d = a + 3 * quarter;
  const aRe = v128.load(a),
    aIm = v128.load(a, 16),
    cRe = v128.load(c),
    cIm = v128.load(c, 16);
  const bRe = v128.load(b),
    bIm = v128.load(b, 16),
    dRe = v128.load(d),
    dIm = v128.load(d, 16);
  inline.always(
    finishButterfly(
      a,
      quarter,
      twiddles,
      f32x4.add(aRe, cRe),
      f32x4.add(aIm, cIm),
      f32x4.sub(aRe, cRe),
      f32x4.sub(aIm, cIm),
      f32x4.add(bRe, dRe),
      f32x4.add(bIm, dIm),
      f32x4.sub(bRe, dRe),
      f32x4.sub(bIm, dIm),
    ),
  );
}

/** Splits each transform of `span` points between `work` and `end` into four. */
function radix4(work: u32, end: u32, span: u32, twiddles: u32): void {
  const quarter = 2 * span;
  for (; work < end; work += 4 * quarter) {
    for (let a = work, twiddle = twiddles; a < work + quarter; a += BLOCK, twiddle += TWIDDLE_SET) {
      inline.always(butterfly(a, quarter, twiddle));
    }
  }
}

function addPower(sum: u32, max: u32, re: v128, im: v128): void {
  const power = mulAdd(re, re, f32x4.mul(im, im));
  v128.store(sum, f32x4.add(v128.load(sum), power));
  v128.store(max, f32x4.pmax(v128.load(max), power));
}

/** Finishes transforms of 4 points, four at a time, and adds up their power instead of storing them. */
function finish4(work: u32, end: u32, sum: u32, max: u32): void {
  for (; work < end; work += 4 * BLOCK, sum += 64, max += 64) {
    const re0 = v128.load(work),
      re1 = v128.load(work, 32),
      re2 = v128.load(work, 64),
      re3 = v128.load(work, 96);
    const im0 = v128.load(work, 16),
      im1 = v128.load(work, 48),
      im2 = v128.load(work, 80),
      im3 = v128.load(work, 112);
    // The last butterfly runs across the lanes. Each of its two steps follows one step of a 4 × 4 transposition.
    const lowRe01 = f32x4.shuffle(re0, re1, 0, 4, 1, 5),
      highRe01 = f32x4.shuffle(re0, re1, 2, 6, 3, 7);
    const sumRe01 = f32x4.add(lowRe01, highRe01),
      diffRe01 = f32x4.sub(lowRe01, highRe01);
    const lowRe23 = f32x4.shuffle(re2, re3, 0, 4, 1, 5),
      highRe23 = f32x4.shuffle(re2, re3, 2, 6, 3, 7);
    const sumRe23 = f32x4.add(lowRe23, highRe23),
      diffRe23 = f32x4.sub(lowRe23, highRe23);
    const lowIm01 = f32x4.shuffle(im0, im1, 0, 4, 1, 5),
      highIm01 = f32x4.shuffle(im0, im1, 2, 6, 3, 7);
    const sumIm01 = f32x4.add(lowIm01, highIm01),
      diffIm01 = f32x4.sub(lowIm01, highIm01);
    const lowIm23 = f32x4.shuffle(im2, im3, 0, 4, 1, 5),
      highIm23 = f32x4.shuffle(im2, im3, 2, 6, 3, 7);
    const sumIm23 = f32x4.add(lowIm23, highIm23),
      diffIm23 = f32x4.sub(lowIm23, highIm23);

    let evenRe = i64x2.shuffle(sumRe01, sumRe23, 0, 2),
      oddRe = i64x2.shuffle(sumRe01, sumRe23, 1, 3);
    let evenIm = i64x2.shuffle(sumIm01, sumIm23, 0, 2),
      oddIm = i64x2.shuffle(sumIm01, sumIm23, 1, 3);
    inline.always(addPower(sum, max, f32x4.add(evenRe, oddRe), f32x4.add(evenIm, oddIm)));
    inline.always(addPower(sum + 32, max + 32, f32x4.sub(evenRe, oddRe), f32x4.sub(evenIm, oddIm)));
    evenRe = i64x2.shuffle(diffRe01, diffRe23, 0, 2);
    oddRe = i64x2.shuffle(diffRe01, diffRe23, 1, 3);
    evenIm = i64x2.shuffle(diffIm01, diffIm23, 0, 2);
    oddIm = i64x2.shuffle(diffIm01, diffIm23, 1, 3);
    inline.always(addPower(sum + 16, max + 16, f32x4.add(evenRe, oddIm), f32x4.sub(evenIm, oddRe)));
    inline.always(addPower(sum + 48, max + 48, f32x4.sub(evenRe, oddIm), f32x4.add(evenIm, oddRe)));
  }
}

/** Completes the transforms of `span` points that fill `points` of the work area. */
function complete(work: u32, points: u32, span: u32, twiddles: u32, sum: u32, max: u32): void {
  const end = work + 8 * points;
  if (points <= CACHED_POINTS) {
    for (; span > 16; twiddles += 6 * span, span /= 4) inline.always(radix4(work, end, span, twiddles));
    // Joined with the last pass, this one would run out of registers.
    for (let at = work; at < end; at += 4 * BLOCK) inline.always(butterfly(at, BLOCK, twiddles));
    finish4(work, end, sum, max);
  } else if (points > span) {
    for (let at: u32 = 0; at < points; at += span) {
      complete(work + 8 * at, span, span, twiddles, sum + 4 * at, max + 4 * at);
    }
  } else {
    inline.always(radix4(work, end, span, twiddles));
    complete(work, points, span / 4, twiddles + 6 * span, sum, max);
  }
}

/** Adds the periodograms of `count` segments, `stride` samples apart, to `sum`, and raises `max` to them. */
export function addPeriodograms(
  i: u32,
  q: u32,
  stride: u32,
  count: i32,
  size: u32,
  taper: u32,
  twiddles: u32,
  work: u32,
  sum: u32,
  max: u32,
): void {
  for (; count > 0; count--, i += 4 * stride, q += 4 * stride) {
    if (ctz(size) & 1) {
      taperRadix2(i, q, taper, size, work, twiddles);
      complete(work, size, size / 2, twiddles + 4 * size, sum, max);
    } else {
      taperRadix4(i, q, taper, size, work, twiddles);
      complete(work, size, size / 4, twiddles + 6 * size, sum, max);
    }
  }
}

/** to[k] = scale · from[order[k]] */
export function gather(from: u32, order: u32, size: u32, scale: f32, to: u32): void {
  for (let at: u32 = 0; at < 4 * size; at += 4) {
    store<f32>(to + at, scale * load<f32>(from + 4 * load<u32>(order + at)));
  }
}

/** Stores the real and the imaginary part of each bin of the last segment. `finish4` left its last butterflies undone in `work`. */
export function gatherCoefficients(work: u32, order: u32, count: u32, to: u32): void {
  for (const end = order + 4 * count; order < end; order += 4, to += 8) {
    const position = load<u32>(order);
    const block = work + BLOCK * (((position >> 4) << 2) + (position & 3));
    const output = (position >> 2) & 3;
    const innerSign: f32 = output & 1 ? -1 : 1;
    const outerSign: f32 = output & 2 ? -1 : 1;
    const oddRe = load<f32>(block, 4) + innerSign * load<f32>(block, 12);
    const oddIm = load<f32>(block, 20) + innerSign * load<f32>(block, 28);
    store<f32>(to, load<f32>(block) + innerSign * load<f32>(block, 8) + outerSign * (output & 1 ? oddIm : oddRe));
    store<f32>(
      to,
      load<f32>(block, 16) + innerSign * load<f32>(block, 24) + outerSign * (output & 1 ? -oddRe : oddIm),
      4,
    );
  }
}

/** Adds `from` to `to`. */
export function accumulate(from: u32, size: u32, to: u32): void {
  for (let at: u32 = 0; at < 4 * size; at += 16)
    v128.store(to + at, f32x4.add(v128.load(to + at), v128.load(from + at)));
}
