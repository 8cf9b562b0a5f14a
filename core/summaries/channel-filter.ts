/**
 * Fills the taps of a band-pass filter with gain 1 at its centre and exactly the given noise bandwidth, so that both a
 * carrier and noise read true. Frequencies are in cycles per sample. The first tap meets the oldest sample.
 */
export function designChannelFilter(centre: number, bandwidth: number, re: Float32Array, im: Float32Array): void {
  let width = bandwidth;
  let taps = lowPass(re.length, width);
  // The slopes lose a little noise power, so the cut-off moves out until that is made good.
  for (let round = 0; round < 2; round++) {
    width = Math.min(1, width + bandwidth - taps.reduce((sum, tap) => sum + tap * tap, 0));
    taps = lowPass(re.length, width);
  }
  taps.forEach((tap, n) => {
    re[n] = tap * Math.cos(2 * Math.PI * centre * n);
    im[n] = -tap * Math.sin(2 * Math.PI * centre * n);
  });
}

/** A sinc under a periodic Blackman taper, which peaks on the middle tap. */
function lowPass(tapCount: number, width: number): Float64Array {
  const taps = Float64Array.from({ length: tapCount }, (_, n) => {
    const fromMiddle = n - tapCount / 2;
    const phase = (2 * Math.PI * fromMiddle) / tapCount;
    const sinc = fromMiddle === 0 ? width : Math.sin(Math.PI * width * fromMiddle) / (Math.PI * fromMiddle);
    return sinc * (0.42 + 0.5 * Math.cos(phase) + 0.08 * Math.cos(2 * phase));
  });
  const gain = taps.reduce((sum, tap) => sum + tap);
  return taps.map((tap) => tap / gain);
}
