import { Command, InvalidArgumentError, Option } from 'commander';
import { messageOf, UsageError } from '../../core/errors.ts';
import type { Effort, PlanAnswer, PlanQuestion } from '../../core/statistics/planner/measurement-plan.ts';
import { alignColumns, formatCount, formatExactPercent, formatSignificant } from '../../core/text/figures.ts';
import { formatHz, formatSeconds, parseHz, parseSeconds } from '../../core/units.ts';
import { addFlags, readConfig } from './options.ts';
import { writeOut } from './output.ts';

const DEFAULT_RATE_HZ = 2.4e6;

const EXAMPLES = `
Examples:
  sdrmon plan --within 0.1dB --bandwidth 12.5k --exceedance 1e-4
  sdrmon plan --within 0.05dB --drift 0.03dB
  sdrmon plan --duration 250ms --fft 4096
  sdrmon plan --points 2 --occupancy 0.1 --burst 6s
  sdrmon plan --exceedance 0.5 --samples 2000 --confidence 0.9`;

interface PlanOptions {
  within?: number;
  points?: number;
  duration?: number;
  samples?: number;
  bandwidth?: number;
  exceedance: number;
  occupancy?: number;
  burst?: number;
  drift?: number;
  json?: true;
}

/** An argument parser that takes numbers between two limits, which are themselves excluded. */
function between(low: number, high: number, expected: string, parse: (text: string) => number = Number) {
  return (text: string): number => {
    try {
      const value = parse(text);
      if (value > low && value < high) return value;
    } catch (error) {
      throw new InvalidArgumentError(messageOf(error));
    }
    throw new InvalidArgumentError(`Give ${expected}.`);
  };
}

const share = between(0, 1, 'a share between 0 and 1, such as 0.01');
const duration = between(0, 1e9, 'a duration above 0 and under 30 years, such as 10s', parseSeconds);
const decibels = between(0, 100, 'a number of dB above 0, such as 0.1', (text) => Number(text.replace(/db$/i, '')));
const points = between(0, 100, 'percentage points between 0 and 100, such as 2');
const hertz = between(0, Infinity, 'a bandwidth above 0, such as 12.5k', parseHz);
const count = between(0, 2 ** 53, 'a whole number above 0', (text) => (Number(text) % 1 === 0 ? Number(text) : NaN));

export function planCommand(): Command {
  const amount = (flags: string, help: string): Option => new Option(flags, help).conflicts(['within', 'points']);
  const command = new Command('plan')
    .description('work out how long to measure for a precision, or the reverse')
    .option('--within <dB>', 'the precision wanted for the mean, a spectrum bin and a quantile', decibels)
    .option('--points <points>', 'the precision wanted for occupancy, in percentage points', points)
    .addOption(amount('--duration <time>', 'how long the measurement is').argParser(duration))
    .addOption(amount('--samples <count>', 'or how many independent samples').conflicts('duration').argParser(count))
    .option('--bandwidth <Hz>', 'equivalent bandwidth of the noise (default: the sample rate)', hertz)
    .option('--exceedance <share>', 'of the quantile', share, 0.5)
    .option('--occupancy <share>', 'the occupancy expected (default: 0.5, the hardest to pin)', share)
    .option('--burst <time>', 'mean length of a transmission', duration)
    .option('--drift <dB>', "the receiver's drift: where its Allan deviation levels off", decibels)
    .option('--json', 'print one JSON object')
    .addHelpText('after', EXAMPLES);
  return addFlags(command, ['rate', 'fft', 'taper', 'overlap', 'confidence']).action(async (options: PlanOptions) => {
    const question = await questionOf(command, options);
    const { planMeasurement } = await import('../../core/statistics/planner/measurement-plan.ts');
    const answer = planMeasurement(question);
    await writeOut(options.json ? `${JSON.stringify(answer)}\n` : describePlan(question, answer));
  });
}

async function questionOf(command: Command, options: PlanOptions): Promise<PlanQuestion> {
  const { settings } = (await readConfig(command)).receivers[0];
  const { confidence, taper, fftSize, overlap } = settings;
  const { sampleRateHz = Math.max(DEFAULT_RATE_HZ, options.bandwidth ?? 0) } = settings;
  const { bandwidth: bandwidthHz = sampleRateHz, exceedance, occupancy, burst } = options;
  if (bandwidthHz > sampleRateHz) {
    throw new UsageError('bad-plan', '--bandwidth is more than the sample rate can hold. Lower it, or raise --rate.');
  }
  const hasTraffic = (occupancy ?? burst ?? options.points) !== undefined;
  if (hasTraffic && options.duration !== undefined && burst === undefined) {
    throw new UsageError('bad-plan', 'Occupancy over a duration depends on how long transmissions last. Give --burst.');
  }
  if (hasTraffic && options.within !== undefined && options.points === undefined) {
    throw new UsageError('bad-plan', '--within is in dB, which occupancy is not. Give --points for that.');
  }
  return {
    confidence,
    sampleRateHz,
    bandwidthHz,
    welch: { taper, fftSize, strideSamples: fftSize - Math.floor(fftSize * overlap) },
    exceedance,
    traffic: hasTraffic ? { occupancy: occupancy ?? 0.5, burstSeconds: burst } : undefined,
    driftDb: options.drift,
    given: givenOf(options),
  };
}

function givenOf({ samples, duration, within, points }: PlanOptions): PlanQuestion['given'] {
  if (samples !== undefined) return { samples };
  if (duration !== undefined) return { seconds: duration };
  if ((within ?? points) !== undefined) return { withinDb: within, withinPoints: points };
  throw new UsageError(
    'bad-plan',
    'Give a precision (--within 0.1dB, --points 2) or a length (--duration, --samples).',
  );
}

function describePlan({ sampleRateHz, bandwidthHz, welch }: PlanQuestion, answer: PlanAnswer): string {
  const { confidence, mean, bin, quantile, ranks, occupancy, drift } = answer;
  const rows = [
    mean && row('mean power', mean, 'independent sample'),
    bin && row(`spectrum bin of ${formatHz(sampleRateHz / welch.fftSize, 4)}`, bin, 'segment'),
    quantile &&
      row(`level exceeded ${formatExactPercent(quantile.exceedance)} of the time`, quantile, 'independent sample'),
    occupancy && row(`occupancy near ${formatExactPercent(occupancy.share)}`, occupancy, 'independent look'),
  ].filter((cells) => cells !== null);
  const notes = [
    quantile?.count && describeRanks(ranks),
    mean && `This is for steady Gaussian noise ${formatHz(bandwidthHz)} wide. Impulses and bursts take longer.`,
    mean && describeDrift(drift),
    occupancy?.seconds === null && 'Give --burst, the mean length of a transmission, to have looks turned into time.',
    'Measured intervals assume less, and run about 15% wider: allow a third more time.',
  ].filter((note) => typeof note === 'string');
  return [`At ${formatExactPercent(confidence)} confidence:`, '', ...alignColumns(rows, '   '), '', ...notes, ''].join(
    '\n',
  );
}

function describeDrift(drift: PlanAnswer['drift']): string {
  if (!drift)
    return 'Averaging helps only until the gain drifts. Give --drift, which analyze and the Allan plot show, to allow for that.';
  const [reach, time] = [formatSignificant(drift.reachDb), formatSeconds(drift.seconds, 2)];
  return `Averaging beyond ${time} will not help much: drift leaves every level unsure by ${reach} dB, however long it lasts.`;
}

function describeRanks({ low, high }: PlanAnswer['ranks']): string {
  const lead = 'Counting from the largest sample, that level lies';
  if (low !== null && high !== null) return `${lead} between ranks ${low} and ${high}.`;
  if (high !== null) return `${lead} above rank ${high}.`;
  return low === null ? 'The samples are too few to bound that level.' : `${lead} below rank ${low}.`;
}

function row(name: string, { count, seconds, below, above, unit }: Effort, counted: string): string[] {
  if (count === null) return [name, 'out of reach', '', ''];
  const side = (sign: string, reach: number | null): string =>
    reach === null ? 'open' : `${sign}${Number(reach.toPrecision(3))} ${unit}`;
  return [
    name,
    (below ?? above) === null ? 'unbounded' : `${side('-', below)} to ${side('+', above)}`,
    seconds === null ? '' : formatSeconds(seconds),
    `${formatCount(count)} ${counted}${count === 1 ? '' : 's'}`,
  ];
}
