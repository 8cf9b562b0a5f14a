import type { Estimate } from '../../../core/model/estimate.ts';
import { type Difference, NOISE_FLOOR } from '../../../core/model/survey.ts';
import { differenceOf } from '../../../core/statistics/intervals/difference.ts';
import { CONFIDENCE, occupancyEstimate, powerEstimate } from '../query/estimates.ts';
import { channelsOf, type Step, wholeOf } from './period.ts';

/** Batch means fall a little short in their far tails, so the comparison allows itself only this share of its risk. */
const RISK_TAKEN = 0.5;

interface Pair extends Pick<Difference, 'subject' | 'kind'> {
  /** Before and after. */
  at: (confidence: number) => Estimate[];
}

/** Takes steps of one setup. Of two periods that are alike, it calls any difference real less than one time in 20. */
export function compare(before: readonly Step[], after: readonly Step[]): Difference[] {
  if (before.length === 0) return [];
  const wholes = [wholeOf(before), wholeOf(after)];
  const earlier = channelsOf(before);
  const level = (subject: string, figure: 'noiseFloor' | 'power'): Pair => ({
    subject,
    kind: 'level',
    at: (confidence) => wholes.map((whole) => powerEstimate(whole[figure], confidence)),
  });
  const shares = [
    { subject: 'The occupancy of the band', parts: wholes.map(({ bandOccupancy }) => bandOccupancy) },
    ...Array.from(channelsOf(after)).flatMap(([key, { name, occupancy }]) => {
      const other = earlier.get(key)?.occupancy;
      return other?.seconds && occupancy.seconds
        ? { subject: `The occupancy of ${name}`, parts: [other, occupancy] }
        : [];
    }),
  ].map(({ subject, parts }): Pair => ({
    subject,
    kind: 'share',
    at: (confidence) => parts.map((share) => occupancyEstimate(share, confidence)),
  }));
  const pairs = [level(NOISE_FLOOR, 'noiseFloor'), level('The mean power', 'power'), ...shares];
  // Bonferroni's rule: among many channels, one would otherwise differ by chance.
  const confidence = 1 - (RISK_TAKEN * (1 - CONFIDENCE)) / pairs.length;
  return pairs.map(({ subject, kind, at }) => {
    const [[first, second], [wideFirst, wideSecond]] = [at(CONFIDENCE), at(confidence)];
    const change = differenceOf(wideFirst, wideSecond);
    return {
      subject,
      kind,
      before: first,
      after: second,
      change,
      isReal: (change.low ?? 0) > 0 || (change.high ?? 0) < 0,
    };
  });
}
