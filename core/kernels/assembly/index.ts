export { decimate, discriminate, mix } from './filter';
export { convert, countHistogram, countOutside, measurePower, sumComponents } from './samples';
export { addLagProducts, sumBlocks } from './series';
export { accumulate, addPeriodograms, gather, gatherCoefficients } from './welch';

export function heapBase(): usize {
  return __heap_base;
}
