import { computed } from '@preact/signals';
import { unit } from '../daemon/feed.ts';
import { coverageOf, toColumns } from '../plots/bins.ts';
import type { ColourScale } from '../plots/chart.ts';
import { colourMap } from '../plots/colour-maps.ts';
import { bandGestures, spanWithin } from '../plots/gestures.ts';
import { autoLevels, shadesOf, SILENT_LEVELS } from '../plots/level-range.ts';
import { extentOf, type Range } from '../plots/range.ts';
import { type Setting } from '../preferences/preferences.ts';
import { choiceParameter, rangeParameter, textParameter } from '../state/route.ts';
import { scene } from './scene.ts';

export const zoomedSpan = rangeParameter('span');
export const manualLevels = rangeParameter('levels');

const persistenceChoice = choiceParameter('persistence', ['on', 'off']);
export const showPersistence: Setting<boolean> = {
  get value() {
    return persistenceChoice.value === 'on';
  },
  set value(isShown) {
    persistenceChoice.value = isShown ? 'on' : 'off';
  },
};

const hiddenText = textParameter('hide');
export const hiddenTraces = computed(() => hiddenText.value.split(',').filter(Boolean));

export function toggleTrace(label: string): void {
  const others = hiddenTraces.value.filter((hidden) => hidden !== label);
  hiddenText.value = (others.length < hiddenTraces.value.length ? others : [...others, label]).join();
}

/** Keeps the same object while its ends stay the same, so that what depends on it does not run for every frame. */
function steadyRange(compute: (previous: Range | null) => Range | null): { readonly value: Range | null } {
  let previous: Range | null = null;
  return computed(() => {
    const range = compute(previous);
    if (String(range) !== String(previous)) previous = range;
    return previous;
  });
}

/** All that the receiver hears. */
export const band = steadyRange(() => scene.value && coverageOf(scene.value.live));
export const binHz = computed(() => scene.value?.live.stepHz ?? 1);

/** The part of it that is shown. */
export const span = steadyRange(() => band.value && spanWithin(band.value, zoomedSpan.value));

export const levels = steadyRange((previous) => {
  const [shown, spanHz] = [scene.value, span.value];
  if (manualLevels.value || !shown || !spanHz) return manualLevels.value;
  const heldDb = extentOf(toColumns(shown.maxHold, spanHz, new Float32Array(1), 'nearest'))?.[1];
  const hasPower = heldDb !== undefined && Number.isFinite(shown.floorDb);
  return hasPower ? autoLevels([shown.floorDb, heldDb], previous) : (previous ?? SILENT_LEVELS);
});

export const colours = computed(
  (): ColourScale | null =>
    levels.value && {
      map: colourMap.value,
      range: manualLevels.value ?? shadesOf(levels.value),
      unit: `${unit.value}/Hz`,
    },
);

export const panAndZoom = bandGestures(zoomedSpan, () => band.value && { limits: band.value, binHz: binHz.value });
