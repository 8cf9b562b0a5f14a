// The down-converter's loops. Every array has room for four more outputs, and for the inputs that they reach.

/** The oscillator is a table of this many samples, turned in double precision from one stretch to the next. */
const TABLE_BYTES: u32 = 4 * 64;

/** Multiplies the samples by a phasor that starts at (re, im) and turns by (stepRe, stepIm). `table` is scratch. */
export function mix(i: u32, q: u32, count: u32, re: f64, im: f64, stepRe: f64, stepIm: f64, table: u32): void {
  let turnRe: f64 = 1;
  let turnIm: f64 = 0;
  for (let at: u32 = 0; at < TABLE_BYTES; at += 4) {
    store<f32>(table + at, f32(turnRe));
    store<f32>(table + at, f32(turnIm), TABLE_BYTES);
    const next = turnRe * stepRe - turnIm * stepIm;
    turnIm = turnRe * stepIm + turnIm * stepRe;
    turnRe = next;
  }
  for (const end = i + 4 * count; i < end;) {
    const startRe = f32x4.splat(f32(re));
    const startIm = f32x4.splat(f32(im));
    for (let at = table, stop = min(end, i + TABLE_BYTES); i < stop; at += 16, i += 16, q += 16) {
      const tableRe = v128.load(at);
      const tableIm = v128.load(at, TABLE_BYTES);
      const cos = f32x4.sub(f32x4.mul(tableRe, startRe), f32x4.mul(tableIm, startIm));
      const sin = f32x4.add(f32x4.mul(tableRe, startIm), f32x4.mul(tableIm, startRe));
      const x = v128.load(i);
      const y = v128.load(q);
      v128.store(i, f32x4.sub(f32x4.mul(x, cos), f32x4.mul(y, sin)));
      v128.store(q, f32x4.add(f32x4.mul(x, sin), f32x4.mul(y, cos)));
    }
    const next = re * turnRe - im * turnIm;
    im = re * turnIm + im * turnRe;
    re = next;
  }
}

/** The sums of neighbouring lanes: those of `a`, then those of `b`. */
function addPairs(a: v128, b: v128): v128 {
  return f32x4.add(f32x4.shuffle(a, b, 0, 2, 4, 6), f32x4.shuffle(a, b, 1, 3, 5, 7));
}

/** Stores `count` dot products of the taps with the input, each `step` values further on. Taps come in fours. */
export function decimate(input: u32, step: u32, count: u32, taps: u32, tapCount: u32, output: u32): void {
  const stride = 4 * step;
  const tapsEnd = taps + 4 * tapCount;
  // Four outputs at a time share each load of the taps, and their sums do not wait for one another.
  for (const end = output + 4 * count; output < end; output += 16, input += 4 * stride) {
    let first = f32x4.splat(0);
    let second = f32x4.splat(0);
    let third = f32x4.splat(0);
    let fourth = f32x4.splat(0);
    for (let tap = taps, at = input; tap < tapsEnd; tap += 16, at += 16) {
      const weights = v128.load(tap);
      first = f32x4.add(first, f32x4.mul(weights, v128.load(at)));
      second = f32x4.add(second, f32x4.mul(weights, v128.load(at + stride)));
      third = f32x4.add(third, f32x4.mul(weights, v128.load(at + 2 * stride)));
      fourth = f32x4.add(fourth, f32x4.mul(weights, v128.load(at + 3 * stride)));
    }
    v128.store(output, addPairs(addPairs(first, second), addPairs(third, fourth)));
  }
}

/** The angle of (x, y) to within 1e-5 radians, by the polynomial of Abramowitz and Stegun 4.4.47. It is 0 at (0, 0). */
function angleOf(x: v128, y: v128): v128 {
  const across = f32x4.abs(x);
  const up = f32x4.abs(y);
  const ratio = f32x4.div(f32x4.pmin(across, up), f32x4.pmax(f32x4.pmax(across, up), f32x4.splat(1e-37)));
  const square = f32x4.mul(ratio, ratio);
  let sum = f32x4.add(f32x4.splat(-0.085133), f32x4.mul(square, f32x4.splat(0.0208351)));
  sum = f32x4.add(f32x4.splat(0.180141), f32x4.mul(square, sum));
  sum = f32x4.add(f32x4.splat(-0.3302995), f32x4.mul(square, sum));
  let angle = f32x4.mul(ratio, f32x4.add(f32x4.splat(0.999866), f32x4.mul(square, sum)));
  angle = v128.bitselect(f32x4.sub(f32x4.splat(Mathf.PI / 2), angle), angle, f32x4.gt(up, across));
  angle = v128.bitselect(f32x4.sub(f32x4.splat(Mathf.PI), angle), angle, f32x4.lt(x, f32x4.splat(0)));
  return v128.bitselect(f32x4.neg(angle), angle, f32x4.lt(y, f32x4.splat(0)));
}

/** Stores the turn of phase, in radians, from each of `count` samples to the next. */
export function discriminate(i: u32, q: u32, count: u32, output: u32): void {
  for (const end = output + 4 * count; output < end; i += 16, q += 16, output += 16) {
    const x = v128.load(i);
    const y = v128.load(q);
    const nextX = v128.load(i, 4);
    const nextY = v128.load(q, 4);
    const re = f32x4.add(f32x4.mul(nextX, x), f32x4.mul(nextY, y));
    const im = f32x4.sub(f32x4.mul(nextY, x), f32x4.mul(nextX, y));
    v128.store(output, angleOf(re, im));
  }
}
