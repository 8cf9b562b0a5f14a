import { type FilterStage, STOPBAND_DB } from '../../plan/down-conversion.ts';

const KAISER_BETA = 0.1102 * (STOPBAND_DB - 8.7);

/** Taps with gain 1 at 0 Hz and exactly the stage's noise bandwidth, so that both a carrier and noise read true. */
export function designLowPass({ tapCount, width }: FilterStage): Float32Array {
  // The middle tap is the peak, so that at the full width the filter passes everything.
  const design = (cutWidth: number): Float64Array => windowedSinc(tapCount, tapCount / 2, cutWidth);
  let cutWidth = width;
  // The slopes lose a little noise power, so the cut-off moves out until that is made good.
  for (let round = 0; round < 2; round++) {
    cutWidth = Math.min(1, cutWidth + width - design(cutWidth).reduce((sum, tap) => sum + tap * tap, 0));
  }
  return Float32Array.from(design(cutWidth));
}

/** A sinc that peaks at `middle`, under a Kaiser taper, with gain 1. `width` is in cycles per sample, both sides together. */
export function windowedSinc(tapCount: number, middle: number, width: number): Float64Array {
  const taps = Float64Array.from({ length: tapCount }, (_, n) => {
    const fromMiddle = n - middle;
    const sinc = fromMiddle === 0 ? width : Math.sin(Math.PI * width * fromMiddle) / (Math.PI * fromMiddle);
    return sinc * besselI0(KAISER_BETA * Math.sqrt(Math.max(0, 1 - ((2 * fromMiddle) / tapCount) ** 2)));
  });
  const gain = taps.reduce((sum, tap) => sum + tap);
  return taps.map((tap) => tap / gain);
}

function besselI0(x: number): number {
  let sum = 1;
  for (let k = 1, term = 1; term > 1e-12 * sum; k++) sum += term *= (x / (2 * k)) ** 2;
  return sum;
}
