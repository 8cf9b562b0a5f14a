import type { Estimate } from '../../model/estimate.ts';

/**
 * After less before, of two independent estimates. Each bound joins the two reaches that lead to it, which keeps their
 * skew (Zou and Donner's method of recovered variances). A bound that either lacks is open.
 */
export function differenceOf(before: Estimate, after: Estimate): Estimate {
  if (before.value === null || after.value === null) return { value: null, low: null, high: null };
  const [first, second] = [before.value, after.value];
  const boundAt = (side: 1 | -1, ofBefore: number | null, ofAfter: number | null): number | null =>
    ofBefore === null || ofAfter === null
      ? null
      : second - first + side * Math.hypot(ofBefore - first, ofAfter - second);
  return { value: second - first, low: boundAt(-1, before.high, after.low), high: boundAt(1, before.low, after.high) };
}
