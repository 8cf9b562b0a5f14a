import type { Measurement } from '../../../core/model/measurement.ts';
import { toDb } from '../../../core/units.ts';
import { bounds, family, type Metric, type Sample, single } from '../metric.ts';
import type { Reading } from '../reading.ts';
import type { Tally } from '../tally.ts';

const MAX_CYCLIC_ORDER = 3;

/** A gauge with _dbfs in its name, and its _dbm twin, which only calibrated receivers have. A sweep log has neither. */
export function twins(
  name: string,
  help: string,
  labels: readonly string[],
  read: (measurement: Measurement, tally: Tally) => Sample[],
): Metric<Reading>[] {
  return (['dBFS', 'dBm'] as const).map((unit) =>
    family(name.replace('dbfs', unit.toLowerCase()), help, labels, ({ latest, tally }) =>
      latest[unit]?.unit === unit ? read(latest[unit], tally) : [],
    ),
  );
}

function cyclicMeans({ cyclic }: Measurement): Sample[] {
  return (cyclic?.means ?? [])
    .filter(({ order }) => order >= 1 && order <= MAX_CYCLIC_ORDER)
    .flatMap((mean) => bounds(mean, { order: String(mean.order) }))
    .map(([linear, labels]) => [toDb(linear ?? 0), labels]);
}

/** The statistics of the whole band. */
export const LEVEL_METRICS: Metric<Reading>[] = [
  ...twins('sdrmon_mean_power_dbfs', 'Mean power, from every sample.', ['bound'], ({ power }) => bounds(power.dense)),
  ...twins('sdrmon_peak_power_dbfs', 'Held peak of the power of single samples.', [], ({ unit, power }, tally) => [
    [tally.peakDb[unit].highest() ?? power.peakDb],
  ]),
  ...twins('sdrmon_noise_floor_dbfs_per_hertz', 'The density of the noise.', ['bound'], ({ noiseFloor }) =>
    bounds(noiseFloor),
  ),
  ...twins(
    'sdrmon_noise_baseline_dbfs_per_hertz',
    'The usual floor at this tuning. It does not follow a rise.',
    [],
    ({ noiseFloor }, { receiver }) => {
      const calibrationDb = (noiseFloor.value ?? NaN) - (receiver.latest()?.window.measurement.noiseFloor.value ?? NaN);
      return [[(receiver.noiseBaseline.levelDb ?? NaN) + calibrationDb]];
    },
  ),
  family(
    'sdrmon_floor_above_own_noise_db',
    "The floor over the receiver's own noise. Absent without a reference.",
    ['bound'],
    ({ latest }) => bounds(latest.dBFS?.reference?.floorAboveOwnDb),
  ),
  family(
    'sdrmon_external_noise_db',
    "The floor over kT₀b, less the receiver's own noise. Absent without a reference and dBm.",
    ['bound'],
    ({ latest }) => bounds(latest.dBm?.calibration?.externalNoiseDb),
  ),
  ...twins(
    'sdrmon_apd_level_dbfs',
    'The level that this share of samples exceeds.',
    ['exceedance', 'bound'],
    ({ apd }) => apd.quantiles.flatMap((quantile) => bounds(quantile, { exceedance: String(quantile.exceedance) })),
  ),
  family(
    'sdrmon_impulsive_ratio',
    'The share of time spent over 13 dB above the Gaussian level.',
    ['bound'],
    ({ latest }) => bounds(latest.dBFS?.apd.impulsiveShare),
  ),
  single('sdrmon_confidence_ratio', 'The level of every interval.', ({ latest }) => latest.dBFS?.confidence),
  single(
    'sdrmon_correlation_time_seconds',
    'The correlation time of the instantaneous power.',
    ({ latest }) => latest.dBFS?.power.correlationTimeSeconds,
  ),
  single(
    'sdrmon_period_seconds',
    'The period of the power. Absent if none was found or set.',
    ({ latest }) => latest.dBFS?.cyclic?.periodSeconds,
  ),
  single(
    'sdrmon_periodic_seconds_total',
    'The length of the windows that had a period.',
    ({ tally }) => tally.periodicSeconds,
  ),
  ...twins(
    'sdrmon_cyclic_mean_dbfs',
    `The size of harmonics 1 to ${MAX_CYCLIC_ORDER} of the power, at that period.`,
    ['order', 'bound'],
    cyclicMeans,
  ),
];
