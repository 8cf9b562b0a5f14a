import type { Frame } from '../../core/model/frame.ts';
import { binsOf, isSameGrid, type Bins } from '../plots/bins.ts';
import { floorAndPeak } from '../plots/level-range.ts';
import { Spectrogram, type Row } from '../plots/spectrogram.ts';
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

/** All that the live plots draw. */
export interface Scene {
  live: Bins;
  maxHold: Bins;
  /** Where the noise lies. It falls at once and rises slowly, so that the scale ignores wide bursts. */
  floorDb: number;
  /** Oldest first, for the persistence display. */
  recent: readonly Bins[];
  spectrogram: Spectrogram;
}

/** A copy that later frames do not change. */
export function freeze<Held extends Scene>(scene: Held): Held {
  const maxHold = binsOf(scene.maxHold, Array.from(scene.maxHold.levels));
  return { ...scene, spectrogram: scene.spectrogram.copy(), maxHold };
}

/** Builds a Scene up from a stream of frames. */
export class SceneBuilder {
  #spectrogram: Spectrogram | undefined;
  #scene: Scene | null = null;
  #maxHold: Row | null = null;
  #previous: Frame | null = null;

  /** The waterfall may go on from the rows of another. */
  constructor(spectrogram?: Spectrogram) {
    this.#spectrogram = spectrogram;
  }

  resetMaxHold(): void {
    this.#maxHold = null;
  }

  advance(next: Frame): Scene {
    const shown = binsOf(next, detector.value === 'peak' ? next.maxDb : next.meanDb);
    const kept = Math.min(RECENT_SPECTRA, Math.ceil(RECENT_BINS / next.meanDb.length));
    const earlier = this.#maxHold && isSameGrid(this.#maxHold, shown) ? this.#scene : null;
    const highestFloorDb = (earlier?.floorDb ?? Infinity) + FLOOR_RISE_DB_PER_SECOND * next.durationSeconds;
    this.#scene = {
      live: binsOf(next, next.meanDb),
      maxHold: this.#holdMax(next),
      floorDb: Math.min(highestFloorDb, floorAndPeak([next.meanDb])?.[0] ?? Infinity),
      recent: [...(earlier?.recent ?? []), shown].slice(-kept),
      spectrogram: (this.#spectrogram = this.#addRow(next, shown)),
    };
    this.#previous = next;
    return this.#scene;
  }

  #holdMax({ startHz, stepHz, maxDb }: Frame): Row {
    if (!this.#maxHold || !isSameGrid(this.#maxHold, { startHz, stepHz, levels: maxDb })) {
      this.#maxHold = { startHz, stepHz, levels: maxDb.slice() };
    }
    const { levels } = this.#maxHold;
    for (let bin = 0; bin < levels.length; bin++) if (maxDb[bin] > levels[bin]) levels[bin] = maxDb[bin];
    return this.#maxHold;
  }

  #addRow({ startMs, durationSeconds, sequence, afterGap }: Frame, bins: Bins): Spectrogram {
    const previous = this.#previous;
    const previousEndMs = previous ? previous.startMs + 1000 * previous.durationSeconds : startMs;
    let spectrogram = startMs < previousEndMs - CLOCK_STEP_MS ? undefined : this.#spectrogram;
    const rowMs = rowMsFor(durationSeconds, spectrogram?.rowMs);
    spectrogram ??= new Spectrogram(WATERFALL_ROWS, rowMs);
    if (spectrogram.rowMs !== rowMs) spectrogram = spectrogram.copy(rowMs);
    const adjoins = !afterGap && sequence === (previous?.sequence ?? NaN) + 1;
    const fromMs = adjoins ? Math.min(previousEndMs, startMs) : startMs;
    spectrogram.add(bins, [fromMs, startMs + 1000 * durationSeconds], afterGap && previous !== null);
    return spectrogram;
  }
}

/** Left to itself, it slows down for sweeps, and keeps its speed while a frame fills from a half to 20 rows. */
function rowMsFor(frameSeconds: number, presentMs?: number): number {
  if (speed.value !== 'auto') return ROW_MS[speed.value];
  const rowsAt = (rowMs: number): number => (1000 * frameSeconds) / rowMs;
  if (presentMs && rowsAt(presentMs) >= 0.5 && rowsAt(presentMs) <= 20) return presentMs;
  return Object.values(ROW_MS).find((rowMs) => rowsAt(rowMs) <= 10) ?? ROW_MS.slow;
}
