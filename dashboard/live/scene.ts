import { computed, signal, untracked } from '@preact/signals';
import { isArtefact, type SpectrumEvent } from '../../core/model/event.ts';
import type { Frame } from '../../core/model/frame.ts';
import type { Measurement } from '../../core/model/measurement.ts';
import { events, frame, levelBasis, measurement, receiverName, unit } from '../daemon/feed.ts';
import { artefacts } from '../preferences/preferences.ts';
import { binsOf, isSameGrid, type Bins } from '../plots/bins.ts';
import { floorAndPeak } from '../plots/level-range.ts';
import { Spectrogram, type Row } from '../plots/spectrogram.ts';
import type { Setting } from '../preferences/preferences.ts';
import { choiceParameter } from '../state/route.ts';

export const WATERFALL_ROWS = 700;
const ROW_MS = { fast: 40, medium: 200, slow: 1000 };
const FLOOR_RISE_DB_PER_SECOND = 1;
const RECENT_SPECTRA = 120;
const RECENT_BINS = 2e6;
/** A frame that starts this long before the last one ended is on a new clock, as when a dated recording loops. */
const CLOCK_STEP_MS = 2000;

export const speed = choiceParameter('speed', ['auto', 'fast', 'medium', 'slow']);
export const detector = choiceParameter('detector', ['average', 'peak']);

/** All that the live plots draw. It builds up in every view, so that the waterfall is full on coming back. */
interface Scene {
  live: Bins;
  maxHold: Bins;
  /** Where the noise lies. It falls at once and rises slowly, so that the scale ignores wide bursts. */
  floorDb: number;
  /** Oldest first, for the persistence display. */
  recent: readonly Bins[];
  spectrogram: Spectrogram;
}

interface Shown extends Scene {
  measurement: Measurement | null;
  events: readonly SpectrumEvent[];
}

const running = signal<Scene | null>(null);
const frozen = signal<Shown | null>(null);
let maxHold: Row | null = null;
let previous: Frame | null = null;

export const scene = computed(() => frozen.value ?? running.value);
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
    if (!isPaused || !now) frozen.value = null;
    else {
      const copies = {
        spectrogram: now.spectrogram.copy(),
        maxHold: binsOf(now.maxHold, Array.from(now.maxHold.levels)),
      };
      frozen.value = { ...now, ...copies, measurement: measurement.value, events: events.value };
    }
  },
};

export function resetMaxHold(): void {
  maxHold = null;
}

export function startScene(): void {
  levelBasis.subscribe(resetMaxHold);
  computed(() => `${receiverName.value} ${unit.value}`).subscribe(() => {
    running.value = frozen.value = reference.value = previous = null;
  });
  frame.subscribe((next) => next && untracked(() => advance(next)));
}

function advance(next: Frame): void {
  const shown = binsOf(next, detector.value === 'peak' ? next.maxDb : next.meanDb);
  const kept = Math.min(RECENT_SPECTRA, Math.ceil(RECENT_BINS / next.meanDb.length));
  const earlier = maxHold && isSameGrid(maxHold, shown) ? running.value : null;
  const highestFloorDb = (earlier?.floorDb ?? Infinity) + FLOOR_RISE_DB_PER_SECOND * next.durationSeconds;
  running.value = {
    live: binsOf(next, next.meanDb),
    maxHold: holdMax(next),
    floorDb: Math.min(highestFloorDb, floorAndPeak([next.meanDb])?.[0] ?? Infinity),
    recent: [...(earlier?.recent ?? []), shown].slice(-kept),
    spectrogram: addRow(next, shown),
  };
  previous = next;
}

function holdMax({ startHz, stepHz, maxDb }: Frame): Row {
  if (!maxHold || !isSameGrid(maxHold, { startHz, stepHz, levels: maxDb })) {
    maxHold = { startHz, stepHz, levels: maxDb.slice() };
  }
  const { levels } = maxHold;
  for (let bin = 0; bin < levels.length; bin++) if (maxDb[bin] > levels[bin]) levels[bin] = maxDb[bin];
  return maxHold;
}

function addRow({ startMs, durationSeconds, sequence, afterGap }: Frame, bins: Bins): Spectrogram {
  const previousEndMs = previous ? previous.startMs + 1000 * previous.durationSeconds : startMs;
  let spectrogram = startMs < previousEndMs - CLOCK_STEP_MS ? undefined : running.value?.spectrogram;
  const rowMs = rowMsFor(durationSeconds, spectrogram?.rowMs);
  spectrogram ??= new Spectrogram(WATERFALL_ROWS, rowMs);
  if (spectrogram.rowMs !== rowMs) spectrogram = spectrogram.copy(rowMs);
  const adjoins = !afterGap && sequence === (previous?.sequence ?? NaN) + 1;
  const fromMs = adjoins ? Math.min(previousEndMs, startMs) : startMs;
  spectrogram.add(bins, [fromMs, startMs + 1000 * durationSeconds], afterGap && previous !== null);
  return spectrogram;
}

/** Left to itself, it slows down for sweeps, and keeps its speed while a frame fills from a half to 20 rows. */
function rowMsFor(frameSeconds: number, presentMs?: number): number {
  if (speed.value !== 'auto') return ROW_MS[speed.value];
  const rowsAt = (rowMs: number): number => (1000 * frameSeconds) / rowMs;
  if (presentMs && rowsAt(presentMs) >= 0.5 && rowsAt(presentMs) <= 20) return presentMs;
  return Object.values(ROW_MS).find((rowMs) => rowsAt(rowMs) <= 10) ?? ROW_MS.slow;
}
