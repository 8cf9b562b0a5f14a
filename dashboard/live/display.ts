import { computed } from '@preact/signals';
import { unit } from '../daemon/feed.ts';
import { toColumns } from '../plots/bins.ts';
import type { ColourScale } from '../plots/chart.ts';
import { colourMap } from '../plots/colour-maps.ts';
import { bandGestures } from '../plots/gestures.ts';
import { autoLevels, shadesOf, SILENT_LEVELS } from '../plots/level-range.ts';
import { extentOf } from '../plots/range.ts';
import type { Spectra } from '../plots/spectrum.ts';
import { type Setting } from '../preferences/preferences.ts';
import { choiceParameter, rangeParameter, textParameter } from '../state/route.ts';
import { bandScene, resetBandMaxHold, shownMeasurement } from './scene.ts';
import { band, binHz, span, steadyRange, zoomedSpan } from './span.ts';
import { canZoom, resetZoomMaxHold, zoomScene } from './zoom.ts';

/** With a true zoom, the view narrows as far as it would for bins of this width. */
const FINEST_BIN_HZ = 4;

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

/** What the plots draw: the zoom's scene where there is one. */
export const scene = computed(() => zoomScene.value ?? bandScene.value);

/** The mean that goes with it. A zoom has no floor, threshold or mask, which belong to the band's bins. */
export const shownSpectra = computed((): Spectra | null => {
  if (!zoomScene.value) return shownMeasurement.value;
  const { average } = zoomScene.value;
  return average && { ...average, centerHz: shownMeasurement.value?.centerHz ?? NaN };
});

export function resetMaxHold(): void {
  resetBandMaxHold();
  resetZoomMaxHold();
}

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

export const panAndZoom = bandGestures(
  zoomedSpan,
  () => band.value && { limits: band.value, binHz: Math.min(binHz.value, canZoom.value ? FINEST_BIN_HZ : Infinity) },
);
