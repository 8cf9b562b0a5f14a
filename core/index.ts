// The public library, `sdrmon/core`. Whatever is exported here is documented in docs/library.md, and is kept.
export { SdrmonError, UsageError } from './errors.ts';
export type { Estimate } from './model/estimate.ts';
export type { Measurement } from './model/measurement.ts';
export { analyseIq, type IqOptions, type IqSamples } from './analysers/dwell/analyse-iq.ts';
export { rayleighAbscissa } from './statistics/apd/apd.ts';
export { estimateToDb } from './statistics/intervals/intervals.ts';
export { quantileRanks, type RankInterval } from './statistics/intervals/quantile-ranks.ts';
export {
  estimateCorrelationSamples,
  estimateMeanPower,
  estimateOccupancy,
  estimateQuantile,
} from './statistics/sequences.ts';
