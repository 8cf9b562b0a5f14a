// The scene of the whole band. It builds up in every view, so that the waterfall is full on coming back.
import { computed, signal, untracked } from '@preact/signals';
import { isArtefact } from '../../core/model/artefacts.ts';
import type { SpectrumEvent } from '../../core/model/event.ts';
import type { Measurement } from '../../core/model/measurement.ts';
import { events, frame, levelBasis, measurement, receiverName, unit } from '../daemon/feed.ts';
import type { Bins } from '../plots/bins.ts';
import { artefacts, type Setting } from '../preferences/preferences.ts';
import { freeze, SceneBuilder, type Scene } from './scene-builder.ts';

interface Shown extends Scene {
  measurement: Measurement | null;
  events: readonly SpectrumEvent[];
}

const running = signal<Scene | null>(null);
const frozen = signal<Shown | null>(null);
let builder = new SceneBuilder();

export const bandScene = computed(() => frozen.value ?? running.value);
export const shownMeasurement = computed(() => (frozen.value ? frozen.value.measurement : measurement.value));
export const shownEvents = computed(() =>
  (frozen.value?.events ?? events.value).filter((event) => artefacts.value === 'show' || !isArtefact(event)),
);
/** A trace that the user froze, to compare with. */
export const reference = signal<Bins | null>(null);

/** Only the display stops: what arrives meanwhile is there on resuming. */
export const paused: Setting<boolean> = {
  get value() {
    return frozen.value !== null;
  },
  set value(isPaused) {
    const now = running.value;
    frozen.value = isPaused && now ? freeze({ ...now, measurement: measurement.value, events: events.value }) : null;
  },
};

export function resetBandMaxHold(): void {
  builder.resetMaxHold();
}

export function startScene(): void {
  levelBasis.subscribe(resetBandMaxHold);
  computed(() => `${receiverName.value} ${unit.value}`).subscribe(() => {
    running.value = frozen.value = reference.value = null;
    builder = new SceneBuilder();
  });
  frame.subscribe((next) => next && untracked(() => (running.value = builder.advance(next))));
}
