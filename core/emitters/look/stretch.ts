import { scratchDoubles } from '../../kernels/arena.ts';
import type { DetectedEvent } from '../../model/event.ts';
import type { Plan } from '../../plan/cell.ts';
import { planDownConversion } from '../../plan/down-conversion.ts';
import { DownConverter } from '../../summaries/down-conversion/down-converter.ts';
import { classify, LEAST_SAMPLES } from '../modulation/classify.ts';
import type { Stretch } from '../modulation/isolate.ts';
import { mean, powersOf, shifted } from '../modulation/signal.ts';
import type { Look } from '../observation.ts';
import { pictureOfStretch } from './picture.ts';

/** The raw samples that lead up to the cell in hand, without a gap. */
export interface RecentSamples {
  fromIndex: number;
  toIndex: number;
  /** In pieces, which are lent. */
  read(fromIndex: number, toIndex: number): Uint8Array[];
}

/** The most that one look takes in and works on. */
export const MOST_SAMPLES = { raw: 2 ** 20, converted: 2 ** 14 };
/** The sidebands of AM may be too weak to be a part of its event. */
const LEAST_BAND_HZ = 12_000;
const SLOPE = 0.1;
/** With less of the power, a line at the centre is taken for the receiver's own. */
const DC_SHARE = 0.1;

/** Examines the middle of what is left of an event's samples, `from` one index `to` another. */
export function examine(
  event: DetectedEvent,
  plan: Plan,
  samples: RecentSamples,
  from: number,
  to: number,
): Look | null {
  const { centerHz, sampleRateHz } = plan.tuning;
  const [middleHz, widthHz] = [(event.lowHz + event.highHz) / 2, event.highHz - event.lowHz];
  const bandwidthHz = Math.min(sampleRateHz, Math.max(LEAST_BAND_HZ, 2 * widthHz));
  const conversion = planDownConversion(sampleRateHz, { offsetHz: middleHz - centerHz, bandwidthHz, slope: SLOPE });
  const { decimation, spanSamples, sampleRateHz: rateHz } = conversion;
  const [earliest, latest] = [
    Math.max(samples.fromIndex, from - (spanSamples >> 1)),
    Math.min(samples.toIndex, to + (spanSamples >> 1)),
  ];
  const count = Math.min(latest - earliest, MOST_SAMPLES.raw, (MOST_SAMPLES.converted - 1) * decimation + spanSamples);
  // The last scrap of an event whose end was reported late is not like the rest of it.
  const isScrap = latest - earliest < Math.min(to - from, MOST_SAMPLES.raw) / 4;
  if (isScrap || count < spanSamples + LEAST_SAMPLES * decimation) return null;

  const first = earliest + ((latest - earliest - count) >> 1);
  const converter = new DownConverter(conversion);
  const [i, q] = [0, 1].map(() => scratchDoubles(Math.floor((count - spanSamples) / decimation) + 1));
  let filled = 0;
  for (const bytes of samples.read(first, first + count)) {
    const output = converter.pushBytes(plan.format, bytes);
    i.set(output.i, filled);
    q.set(output.q, filled);
    filled += output.i.length;
  }
  let stretch: Stretch = { i, q, rateHz, widthHz, flatHz: (0.5 - SLOPE) * bandwidthHz, snr: 10 ** (event.snrDb / 10) };
  if (!(mean(powersOf(stretch)) < Infinity)) return null;

  const dcHz = centerHz - middleHz;
  let isOnDc = false;
  if (plan.analysis.dc === 'remove' && Math.abs(dcHz) < bandwidthHz / 2) {
    const atDc = shifted(stretch, dcHz / rateHz);
    const [re, im] = [mean(atDc.i), mean(atDc.q)];
    isOnDc = Math.abs(dcHz) < widthHz / 2 && re ** 2 + im ** 2 > DC_SHARE * mean(powersOf(stretch));
    const rest = { i: atDc.i.map((value) => value - re), q: atDc.q.map((value) => value - im) };
    if (!isOnDc) stretch = { ...stretch, ...shifted(rest, -dcHz / rateHz) };
  }
  const verdict = classify(stretch);
  const picture = pictureOfStretch(stretch, middleHz);
  if (!isOnDc || (verdict.modulation !== 'am' && verdict.modulation !== 'carrier')) return { picture, verdict };
  return {
    picture,
    verdict: {
      modulation: null,
      evidence: ["It lies at the centre, where the receiver's DC offset looks like a carrier."],
    },
  };
}
