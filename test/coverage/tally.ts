import { ESTIMATORS } from './estimators.ts';
import { measureWindows } from './measure.ts';

const quantileOf = (values, share) => Float64Array.from(values).sort()[Math.round(share * (values.length - 1))];
const DOUBTING_FLAGS = ['nonstationary', 'drifting', 'few-samples', 'stride-lock'];

/** The flags that the statistics raise, without those of detection. */
export const doubtsOf = ({ flags }) => flags.filter((flag) => DOUBTING_FLAGS.includes(flag));

/** An open bound holds everything on its side. */
export const holds = ({ low, high }, truth) => (low ?? -Infinity) <= truth && truth <= (high ?? Infinity);

class Tally {
  constructor(estimator, truths) {
    this.estimator = estimator;
    this.parts = truths.map((truth) => ({ truth, values: [], widths: [] }));
    this.count = this.held = this.open = 0;
  }

  add(estimates, isFlagged) {
    this.parts.forEach(({ truth, values, widths }, k) => {
      const { value, low, high } = estimates[k];
      this.count++;
      if (holds(estimates[k], truth)) this.held++;
      if (Number.isFinite(value)) values.push(value);
      if (low === null || high === null) this.open++;
      else if (!isFlagged && high >= low) widths.push(high - low);
    });
  }

  /** `width` is the median width over the range that holds 95% of the estimates; null if most intervals are open. */
  result() {
    const ratios = this.parts.map(({ truth, values, widths }) => {
      const misses = values.map((value) => Math.abs(value - truth));
      const scatter = this.estimator.isBiased
        ? 2 * quantileOf(misses, 0.95)
        : quantileOf(values, 0.975) - quantileOf(values, 0.025);
      return quantileOf(widths, 0.5) / Math.max(scatter, this.estimator.resolution ?? 0);
    });
    const openShare = this.open / this.count;
    return { coverage: this.held / this.count, openShare, width: openShare > 0.5 ? null : quantileOf(ratios, 0.5) };
  }
}

/** One column of the table. Flagged windows count towards coverage like any other, but not towards width. */
export function coverageOf(process, windowCount, settings = {}, estimators = ESTIMATORS) {
  const tallies = estimators.flatMap((estimator) => {
    const truths = estimator.truth(process);
    return truths ? [new Tally(estimator, truths)] : [];
  });
  let [flagged, periodic] = [0, 0];
  for (const measurement of measureWindows(process, windowCount, settings)) {
    const isFlagged = doubtsOf(measurement.quality).length > 0;
    for (const tally of tallies) tally.add(tally.estimator.read(measurement, process), isFlagged);
    flagged += isFlagged ? 1 : 0;
    periodic += measurement.cyclic ? 1 : 0;
  }
  const cells = Object.fromEntries(tallies.map((tally) => [tally.estimator.name, tally.result()]));
  return { cells, flaggedShare: flagged / windowCount, periodicShare: periodic / windowCount };
}

/** The median width of 95% intervals, over the range in which 95% of their values fell. An open one is infinitely wide. */
export function relativeWidth(estimates) {
  const values = estimates.map(({ value }) => value);
  const widths = estimates.map(({ low, high }) => (high ?? Infinity) - (low ?? -Infinity));
  return quantileOf(widths, 0.5) / (quantileOf(values, 0.975) - quantileOf(values, 0.025));
}

export const shareHeld = (estimates, truth) =>
  estimates.filter((estimate) => holds(estimate, truth)).length / estimates.length;

/** Which of the targets a cell misses. */
export function shortfallsOf({ coverage, width }, process) {
  return [
    coverage < 0.92 && 'under 92%',
    // With one side open, an interval is a 97.5% bound at the least, so the ceiling is for those with two.
    process.isGaussian && width !== null && coverage > 0.98 && 'over 98%',
    width > 1.5 && 'over 1.5 times as wide as needed',
  ].filter(Boolean);
}

/** Of the windows after the first 15 of each stretch, the shares that hold the long-run mean power, or are `drifting`. */
export function driftOf(process, windowCount, { windowSamples = 32_768, windowsEach = 100, ...settings } = {}) {
  const truth = 10 * Math.log10(process.covariance(0));
  const all = measureWindows(process, windowCount, {
    windowSamples,
    stretchSamples: windowsEach * windowSamples,
    ...settings,
  });
  const windows = Array.from(all, ({ power, quality }) => ({
    isHeld: holds(power.dense, truth),
    drifts: quality.flags.includes('drifting'),
    isFlagged: doubtsOf(quality).length > 0,
  })).filter((_, k) => k % windowsEach >= 15);
  const share = (isOne) => windows.filter(isOne).length / windows.length;
  return {
    held: share(({ isHeld }) => isHeld),
    drifting: share(({ drifts }) => drifts),
    flagged: share(({ isFlagged }) => isFlagged),
    honest: share(({ isHeld, drifts }) => isHeld || drifts),
  };
}
