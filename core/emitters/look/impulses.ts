import { BLOCK_SAMPLES, filterKernels } from '../../kernels/filter-kernels.ts';
import { SAMPLE_FORMATS } from '../../model/sample-format.ts';
import type { DetectedEvent } from '../../model/event.ts';
import type { Plan } from '../../plan/cell.ts';
import { fromDb } from '../../units.ts';
import { mean, tabulate } from '../modulation/signal.ts';
import { type Look, median, quantile } from '../observation.ts';
import { periodOf } from '../period.ts';
import type { Row } from './recent-slices.ts';
import { MOST_SAMPLES, type RecentSamples } from './stretch.ts';

type Impulses = NonNullable<Look['impulses']>;

const BLOCK = { seconds: 50e-6, leastSamples: 32 };
/** One peak of the mains strikes several sparks within this. */
const VOLLEY_SECONDS = 1.5e-3;
const LONGEST_SECONDS = 4.5e-3;
const LEAST_IMPULSES = 3;
const CAUSE_SHARE = 0.25;
const SAMPLED_BINS = 128;

/**
 * Whether a broadband event is a train of impulses. The samples resolve them best. Strong narrow signals hide them
 * there, and then the middle bin of each slice shows them.
 */
export function impulsesIn(
  event: DetectedEvent,
  plan: Plan,
  rows: readonly Row[],
  samples: RecentSamples | null,
  from: number,
  to: number,
): Impulses | undefined {
  const { confidence } = plan.analysis;
  const { sampleRateHz } = plan.tuning;
  const blockSamples = Math.min(BLOCK_SAMPLES, Math.max(BLOCK.leastSamples, Math.round(BLOCK.seconds * sampleRateHz)));
  const fine = samples
    ? trainOf(blockPowers(plan, samples, from, to, blockSamples), blockSamples / sampleRateHz, confidence)
    : undefined;
  if (rows.length === 0) return undefined;
  const levels = tabulate(rows.length, (k) => {
    const { density } = rows[k];
    return median(tabulate(SAMPLED_BINS, (bin) => density[Math.floor((bin * density.length) / SAMPLED_BINS)]));
  });
  const coarse = trainOf(levels, rows[0].durationSeconds, confidence);
  const trains = [fine, coarse].filter((train) => train !== undefined);
  // Faint sparks on top of a rise of the noise are not what made the event.
  const isCause = trains.some(
    ({ lift, perSecond }) =>
      lift / Math.min(1, perSecond * rows[0].durationSeconds) >= CAUSE_SHARE * fromDb(event.snrDb),
  );
  const best = trains.find(({ periodSeconds }) => periodSeconds) ?? trains.at(0);
  return best && isCause ? { perSecond: best.perSecond, periodSeconds: best.periodSeconds } : undefined;
}

function blockPowers(
  { format }: Plan,
  samples: RecentSamples,
  from: number,
  to: number,
  blockSamples: number,
): Float64Array {
  const last = Math.min(to, samples.toIndex);
  const first = Math.min(last, Math.max(from, samples.fromIndex, last - MOST_SAMPLES.raw));
  const powers = new Float64Array(Math.floor((last - first) / blockSamples));
  const pieceBytes = BLOCK_SAMPLES * SAMPLE_FORMATS[format].bytesPerSample;
  let [block, filled, total] = [0, 0, 0];
  for (const bytes of samples.read(first, first + powers.length * blockSamples)) {
    for (let start = 0; start < bytes.length; start += pieceBytes) {
      const { i, q } = filterKernels().convert(format, bytes.subarray(start, start + pieceBytes));
      for (let n = 0; n < i.length; n++) {
        total += i[n] * i[n] + q[n] * q[n];
        if (++filled < blockSamples) continue;
        powers[block++] = total;
        filled = total = 0;
      }
    }
  }
  return powers;
}

/** `lift` is the mean power that the impulses add, over the usual level. */
function trainOf(
  levels: Float64Array,
  stepSeconds: number,
  confidence: number,
): (Impulses & { lift: number }) | undefined {
  const [low, usual] = [quantile(levels, 0.1), quantile(levels, 0.4)];
  const threshold = usual + Math.max(6 * (usual - low), 0.1 * usual);
  const volleys: { first: number; last: number }[] = [];
  let raised = 0;
  levels.forEach((level, k) => {
    if (!(level > threshold)) return;
    raised++;
    const volley = volleys.at(-1);
    if (volley && (k - volley.last - 1) * stepSeconds < VOLLEY_SECONDS) volley.last = k;
    else volleys.push({ first: k, last: k });
  });
  const brief = volleys.filter(({ first, last }) => (last - first) * stepSeconds <= LONGEST_SECONDS);
  if (brief.length < Math.max(LEAST_IMPULSES, 0.9 * volleys.length) || raised > levels.length / 2) return undefined;
  // A wide signal that pauses now and then is on for its usual level, and noise never drops far under its own.
  if (quantile(levels, 0.02) < usual / 3) return undefined;
  const middles = brief.map(({ first, last }) => ((first + last) / 2) * stepSeconds);
  const steps = middles.slice(1).map((seconds, k) => seconds - middles[k]);
  return {
    lift: mean(levels.map((level) => (level > threshold ? level / usual - 1 : 0))),
    perSecond: brief.length / (levels.length * stepSeconds),
    periodSeconds: periodOf(steps, Math.max(stepSeconds, VOLLEY_SECONDS / 1.5), confidence),
  };
}
