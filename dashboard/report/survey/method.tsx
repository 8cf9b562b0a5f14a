import type { JSX } from 'preact';
import { meaningOf } from '../../../core/model/flags.ts';
import type { Setup } from '../../../core/model/history.ts';
import type { Survey } from '../../../core/model/survey.ts';
import { formatBand, formatCount, formatExactPercent, formatFixed, formatPercent } from '../../../core/text/figures.ts';
import { formatMoment } from '../../../core/text/times.ts';
import { formatHz, formatRate, formatSeconds } from '../../../core/units.ts';
import { Listing } from './tables.tsx';

const MOST_NAMED = 8;

function tuningOf({ source, tuning: { sweep, centerHz, sampleRateHz, gainDb } }: Setup): string {
  const where = sweep
    ? `a sweep of ${formatBand(sweep)} in bins of ${formatHz(sweep.binHz, 4)}`
    : `${formatHz(centerHz)} at ${formatRate(sampleRateHz, 5)}`;
  return `${source}: ${where}${gainDb === undefined ? '' : `, gain ${gainDb === 'auto' ? gainDb : `${gainDb} dB`}`}`;
}

function unitOf({ unit, calibrationDb }: Setup): string {
  if (unit === 'dBm')
    return `dBm, by a calibration of ${formatFixed(calibrationDb)} dB. Its uncertainty is not in the intervals.`;
  return `${unit}, not calibrated. Levels compare only with those of the same receiver at the same gain.`;
}

function busyOf({ unit, method: { thresholdDb, marginDb, fftSize, taper } }: Setup): string {
  const rule =
    typeof thresholdDb === 'number'
      ? `over ${formatFixed(thresholdDb)} ${unit === 'dB' ? unit : 'dBFS'}/Hz`
      : `at least ${String(marginDb)} dB over the noise floor`;
  return `While ${rule}, unless a channel has a threshold of its own. Spectra have ${String(fftSize)} points and a ${String(taper)} taper.`;
}

const some = (items: readonly string[]): string =>
  items.slice(0, MOST_NAMED).join('; ') +
    (items.length > MOST_NAMED ? `; and ${items.length - MOST_NAMED} more` : '') || 'None';

export function Method({ survey }: { survey: Survey }): JSX.Element {
  const { setups, whole, steps, gaps, stepSeconds, confidence, timeZone } = survey;
  const [{ setup }, ...others] = setups;
  const moment = (time: string): string => formatMoment(Date.parse(time), timeZone);
  const overloaded = steps.filter(({ quality }) => quality.flags.includes('overload'));
  const rows = [
    ['Receiver', tuningOf(setup)],
    ['Levels', unitOf(setup)],
    ['Busy', busyOf(setup)],
    [
      'Intervals',
      `In brackets, at ${formatExactPercent(confidence)}, from the scatter over time (batch means, after NTIA TR-09-458). Levels by share of time are counts, and have none.`,
    ],
    [
      'Steps',
      `${formatCount(steps.length)} of ${formatSeconds(stepSeconds)}. Hours of the day go by whole quarter hours, as far back as those are kept.`,
    ],
    [
      'Other settings',
      some(others.map((other) => `${tuningOf(other.setup)}, for ${formatSeconds(other.measuredSeconds)}`)),
    ],
    ['Gaps of a step or more', some(gaps.map(({ from, to }) => `${moment(from)} to ${moment(to)}`))],
    ['Lost samples', formatCount(whole.quality.droppedSamples)],
    ['Overloads', some(overloaded.map(({ first }) => `from ${moment(first)}`))],
    ['Clipped samples', formatPercent(whole.quality.clippedFraction)],
    ...whole.quality.flags.filter(meaningOf).map((flag) => [`At times ${flag}`, meaningOf(flag)]),
  ];
  return <Listing title="Method" headings={[]} rows={rows} />;
}
