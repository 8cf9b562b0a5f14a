import { computed } from '@preact/signals';
import { coverageOf } from '../plots/bins.ts';
import { spanWithin } from '../plots/gestures.ts';
import type { Range } from '../plots/range.ts';
import { rangeParameter } from '../state/route.ts';
import { bandScene } from './scene.ts';

export const zoomedSpan = rangeParameter('span');

/** Keeps the same object while its ends stay the same, so that what depends on it does not run for every frame. */
export function steadyRange(compute: (previous: Range | null) => Range | null): { readonly value: Range | null } {
  let previous: Range | null = null;
  return computed(() => {
    const range = compute(previous);
    if (String(range) !== String(previous)) previous = range;
    return previous;
  });
}

/** All that the receiver hears. */
export const band = steadyRange(() => bandScene.value && coverageOf(bandScene.value.live));
export const binHz = computed(() => bandScene.value?.live.stepHz ?? 1);

/** The part of it that is shown. */
export const span = steadyRange(() => band.value && spanWithin(band.value, zoomedSpan.value));
