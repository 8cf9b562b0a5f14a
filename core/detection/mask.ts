import type { MaskState } from '../model/activity.ts';
import type { MaskSegment } from '../model/detection-settings.ts';
import { fromDb, toDb } from '../units.ts';
import { frequencyAt, spanOf } from '../plan/bin-grid.ts';
import type { Layout } from './noise/layout.ts';
import type { Scan } from './threshold/scan.ts';
import { toTrace } from './trace.ts';

const MAX_LEARNED_STEPS = 1024;
/** Lets a known carrier drift a little. */
const DRIFT_BINS = 2;
/** Neighbouring steps this close in level become one. */
const JOIN_DB = 1;

/** Compares each slice with the limit mask, and learns a new one when asked. */
export class Mask {
  /** Linear for each bin, and Infinity where there is no limit. Null if there is no mask, or while one is being learned. */
  #limits: Float32Array | null = null;
  readonly #layout: Layout;
  readonly #onLearned: (segments: MaskSegment[]) => void;
  #trace: (number | null)[] = [];
  #baseline: { secondsLeft: number; peaks: Float32Array } | null = null;
  #brokenSeconds = 0;
  #worst = { ratio: 1, bin: -1 };

  constructor(layout: Layout, onLearned: (segments: MaskSegment[]) => void) {
    this.#layout = layout;
    this.#onLearned = onLearned;
    this.#apply(layout.settings.mask);
  }

  learn(seconds: number): void {
    this.#apply([]);
    this.#baseline = { secondsLeft: seconds, peaks: new Float32Array(this.#layout.grid.binCount) };
  }

  /** Returns the limits if the slice is over them. */
  add(scan: Scan): Float32Array | null {
    if (!this.#baseline) return this.#limits && this.#breaks(scan, this.#limits) ? this.#limits : null;
    const { peaks } = this.#baseline;
    for (let bin = 0; bin < peaks.length; bin++) if (scan.density[bin] > peaks[bin]) peaks[bin] = scan.density[bin];
    this.#baseline.secondsLeft -= scan.durationSeconds;
    if (this.#baseline.secondsLeft > 0) return null;
    const { floor, openRatios } = scan.thresholds;
    const segments = this.#segmentsOver(
      peaks,
      floor.background.map((level) => scan.height * openRatios[0] * level),
    );
    this.#baseline = null;
    this.#apply(segments);
    this.#onLearned(segments);
    return null;
  }

  close(): { state: MaskState; trace: (number | null)[] } {
    const { ratio, bin } = this.#worst;
    const broken = bin >= 0;
    const checked = this.#limits ? 'clear' : 'none';
    const state: MaskState = {
      state: this.#baseline ? 'learning' : broken ? 'broken' : checked,
      learningSecondsLeft: this.#baseline?.secondsLeft ?? null,
      brokenSeconds: this.#brokenSeconds,
      worstExcessDb: broken ? toDb(ratio) : null,
      worstHz: broken ? frequencyAt(this.#layout.grid, bin + 0.5) : null,
    };
    this.#brokenSeconds = 0;
    this.#worst = { ratio: 1, bin: -1 };
    return { state, trace: this.#trace };
  }

  #breaks({ density, durationSeconds }: Scan, limits: Float32Array): boolean {
    let isBroken = false;
    for (let bin = 0; bin < limits.length; bin++) {
      if (density[bin] <= limits[bin]) continue;
      isBroken = true;
      if (density[bin] > this.#worst.ratio * limits[bin]) this.#worst = { ratio: density[bin] / limits[bin], bin };
    }
    if (isBroken) this.#brokenSeconds += durationSeconds;
    return isBroken;
  }

  #apply(segments: readonly MaskSegment[]): void {
    const { grid, ignored, dc } = this.#layout;
    this.#limits = null;
    this.#trace = [];
    if (segments.length === 0) return;
    const limits = new Float32Array(grid.binCount).fill(Infinity);
    for (const segment of segments.toSorted((a, b) => b.limitDb - a.limitDb)) {
      const { from, to } = spanOf(grid, segment);
      limits.fill(fromDb(segment.limitDb), from, to);
    }
    this.#trace = toTrace(limits);
    if (dc) limits.fill(Infinity, dc.from, dc.to);
    this.#limits = limits.map((limit, bin) => (ignored[bin] ? Infinity : limit));
  }

  /** A short baseline misses the rare peaks of noise, so the mask never lies under the threshold of events. */
  #segmentsOver(peaks: Float32Array, open: Float32Array): MaskSegment[] {
    const { grid, settings } = this.#layout;
    const stepBins = Math.ceil(grid.binCount / MAX_LEARNED_STEPS);
    const margin = fromDb(settings.maskMarginDb);
    const segments: MaskSegment[] = [];
    let lowestDb = NaN;
    for (let from = 0; from < grid.binCount; from += stepBins) {
      const to = Math.min(grid.binCount, from + stepBins);
      let level = 0;
      for (let bin = Math.max(0, from - DRIFT_BINS); bin < Math.min(grid.binCount, to + DRIFT_BINS); bin++) {
        level = Math.max(level, peaks[bin] * margin, open[bin]);
      }
      const limitDb = Math.min(100, Math.max(-300, Math.ceil(10 * (toDb(level) ?? -300)) / 10));
      const [last, highHz] = [segments.at(-1), frequencyAt(grid, to)];
      if (last && Math.max(last.limitDb, limitDb) - Math.min(lowestDb, limitDb) <= JOIN_DB) {
        Object.assign(last, { highHz, limitDb: Math.max(last.limitDb, limitDb) });
        lowestDb = Math.min(lowestDb, limitDb);
      } else {
        segments.push({ lowHz: frequencyAt(grid, from), highHz, limitDb });
        lowestDb = limitDb;
      }
    }
    return segments;
  }
}
