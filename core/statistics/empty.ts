import type { Statistics } from '../model/statistics.ts';
import { mapTraces, SPECTRUM_TRACES } from '../model/traces.ts';
import { exceedancesFor } from './apd/apd.ts';
import { bandOf, UNKNOWN } from './intervals/intervals.ts';

/** Statistics that say nothing, for a Measurement such as a sweep's, which has no unbroken run of samples. */
export function emptyStatistics(): Statistics {
  return {
    power: {
      dense: { ...UNKNOWN },
      sparse: { ...UNKNOWN, scheme: 'random', spacing: 0, samples: 0 },
      peakDb: null,
      correlationTimeSeconds: null,
      effectiveSamples: null,
      equivalentBandwidthHz: null,
    },
    spectrum: { startHz: 0, stepHz: 0, segments: 0, ...bandOf([]), ...mapTraces(SPECTRUM_TRACES, () => []) },
    apd: {
      quantiles: exceedancesFor(0).map((exceedance) => ({ exceedance, ...UNKNOWN })),
      curve: { exceedance: [], ...bandOf([]) },
      gaussianLevel: { ...UNKNOWN },
      impulsiveShare: { ...UNKNOWN },
      rayleighDepartureDb: { ...UNKNOWN },
      caveat: null,
    },
    covariance: {
      lagSeconds: 0,
      real: [],
      imag: [],
      standardError: [],
      errorCorrelation: { real: [], imag: [] },
      samples: 0,
    },
    cyclic: null,
    periods: [],
    totals: null,
  };
}
