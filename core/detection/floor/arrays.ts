/** The mean of about `width` values around each one. */
export function smooth(values: Float32Array, width: number): Float32Array {
  const reach = Math.floor(width / 2);
  const sums = prefixSums(values);
  return values.map((value, k) => {
    // Staying centred keeps a slope true at the ends.
    const side = Math.min(reach, Math.max(k, reach / 2), Math.max(values.length - 1 - k, reach / 2)) | 0;
    const [from, to] = [Math.max(0, k - side), Math.min(values.length, k + side + 1)];
    return side === 0 ? value : (sums[to] - sums[from]) / (to - from);
  });
}

/** Element k is the sum of the values before k. */
export function prefixSums(values: Float32Array): Float64Array {
  const sums = new Float64Array(values.length + 1);
  for (let k = 0; k < values.length; k++) sums[k + 1] = sums[k] + values[k];
  return sums;
}

/**
 * The highest that a level bar `width` values long can be pushed up from below, at each place (a morphological opening).
 * It cuts off whatever is narrower than the bar, and follows a slope or a filter's skirt exactly.
 */
export function opening(values: Float32Array, width: number): Float32Array {
  const bars = slidingMinimum(values, width);
  // The highest bar over each place is the least of the negated bars, with none beyond the ends.
  const negated = new Float32Array(values.length + width - 1).fill(Infinity);
  for (let k = 0; k < bars.length; k++) negated[k + width - 1] = -bars[k];
  const opened = slidingMinimum(negated, width);
  for (let k = 0; k < opened.length; k++) opened[k] = -opened[k];
  return opened;
}

/** Of each whole window, in constant time for each. */
function slidingMinimum(values: Float32Array, width: number): Float32Array {
  const minima = new Float32Array(values.length - width + 1);
  const rising = new Int32Array(values.length);
  for (let k = 0, first = 0, end = 0; k < values.length; k++) {
    while (end > first && values[rising[end - 1]] >= values[k]) end--;
    rising[end++] = k;
    if (rising[first] <= k - width) first++;
    if (k >= width - 1) minima[k - width + 1] = values[rising[first]];
  }
  return minima;
}

/** Of up to 1024 of the values, evenly spread. */
export function medianOf(values: Float32Array): number {
  const some = new Float32Array(Math.min(1024, values.length));
  for (let k = 0; k < some.length; k++) some[k] = values[Math.floor((k * values.length) / some.length)];
  return some.sort()[some.length >> 1];
}

export function addScaled(sums: Float32Array, values: Float32Array, scale: number): void {
  for (let k = 0; k < sums.length; k++) sums[k] += scale * values[k];
}
