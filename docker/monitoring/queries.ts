/**
 * PromQL that the recording rules, the alerts and the dashboards share. Each query reads the daemon's own series, so
 * dashboards and Grafana's alerts also work on a store that evaluates no rules. None aggregates, so every label of a
 * fleet, such as `site`, comes through.
 */

/** A series selector. Empty matchers are left out. */
export function select(metric: string, ...matchers: string[]): string {
  const present = matchers.filter((matcher) => matcher !== '');
  return present.length > 0 ? `${metric}{${present.join(', ')}}` : metric;
}

type RangeQuery = (range: string, scope?: string) => string;

export function rate(counter: string, range: string, ...matchers: string[]): string {
  return `rate(${select(counter, ...matchers)}[${range}])`;
}

/** With nothing to divide by, the series is absent and not NaN. */
function ratio(part: string, whole: string): RangeQuery {
  return (range, scope = '') => `${rate(part, range, scope)} / (${rate(whole, range, scope)} > 0)`;
}

export const channelOccupancy = ratio('sdrmon_channel_busy_seconds_total', 'sdrmon_channel_observed_seconds_total');
export const bandOccupancy = ratio('sdrmon_band_busy_seconds_total', 'sdrmon_measured_seconds_total');
export const clippedShare = ratio('sdrmon_clipped_samples_total', 'sdrmon_samples_total');
export const maskBrokenShare = ratio('sdrmon_mask_broken_seconds_total', 'sdrmon_measured_seconds_total');

export const droppedShare: RangeQuery = (range, scope = '') => {
  const dropped = rate('sdrmon_dropped_samples_total', range, scope);
  return `${dropped} / (${dropped} + ${rate('sdrmon_samples_total', range, scope)} > 0)`;
};

export function flaggedShare(range: string, scope = '', flag = ''): string {
  const flagged = rate('sdrmon_flagged_seconds_total', range, scope, flag && `flag="${flag}"`);
  return `${flagged} / ignoring(flag) group_left() (${rate('sdrmon_measured_seconds_total', range, scope)} > 0)`;
}

export const eventsPerMinute: RangeQuery = (range, scope = '') => `60 * ${rate('sdrmon_events_total', range, scope)}`;

type Bound = 'value' | 'low' | 'high';

/** The middle of what one bound of an estimate read over a range. */
export function median(metric: string, bound: Bound, range: string, scope = ''): string {
  return `quantile_over_time(0.5, ${select(metric, scope, `bound="${bound}"`)}[${range}])`;
}

export const NOISE_FLOOR = 'sdrmon_noise_floor_dbfs_per_hertz';
export const BASELINE_RANGE = '6h';

export const NOISE_BASELINE = 'sdrmon_noise_baseline_dbfs_per_hertz';

/** The least by which the noise floor has risen: its lower bound, over the daemon's baseline for its tuning. */
export function noiseRiseDb(scope = ''): string {
  return `${select(NOISE_FLOOR, scope, 'bound="low"')} - ignoring(bound) ${select(NOISE_BASELINE, scope)}`;
}

/** The same over the median of its upper bound, which needs no baseline but takes a lasting rise for usual. */
export function noiseOverMedianDb(scope = ''): string {
  const now = select(NOISE_FLOOR, scope, 'bound="low"');
  return `${now} - ignoring(bound) ${median(NOISE_FLOOR, 'high', BASELINE_RANGE, scope)}`;
}
