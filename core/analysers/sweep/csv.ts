import type { Measurement } from '../../model/measurement.ts';

const BINS_PER_ROW = 1000;
/** Stands for no power at all, since readers of this format take only finite numbers. */
const FLOOR_DB = -200;

/**
 * Writes a sweep's windows as rtl_power does: `date, time, low, high, step, samples, dB, dB, …`, with value k centred
 * on low + k·step. Readers tell sweeps apart by the text of the time, so each window gets a second of its own, in UTC.
 */
export class SweepCsv {
  #lastSecond = -Infinity;
  #wasIncomplete = false;

  /** Null if part of the range was lost, since readers like every sweep alike. If that goes on, the rows skip the part. */
  rows({ start, offsetSeconds, spectrum, quality }: Measurement): string | null {
    // The last bin is centred on the end of the range, where a row's `high` excludes it.
    const levels = spectrum.db.slice(0, -1);
    const isIncomplete = quality.droppedSamples > 0 && levels.includes(null);
    const isLeftOut = isIncomplete && !this.#wasIncomplete;
    this.#wasIncomplete = isIncomplete;
    if (isLeftOut) return null;
    const startSeconds = start === null ? offsetSeconds : Date.parse(start) / 1000;
    const second = Math.floor(startSeconds);
    // A repeat is jitter at the turn of a second. A longer step back is the clock being set, and is followed.
    this.#lastSecond = second <= this.#lastSecond && second > this.#lastSecond - 2 ? this.#lastSecond + 1 : second;
    const stamp = new Date(1000 * this.#lastSecond).toISOString().slice(0, 19).replace('T', ', ');

    const { startHz, stepHz, segments } = spectrum;
    let text = '';
    for (let first = 0; first < levels.length;) {
      const part = levels.slice(first, first + BINS_PER_ROW);
      const length = isIncomplete && part.includes(null) ? part.indexOf(null) : part.length;
      const lowHz = startHz + first * stepHz;
      first += Math.max(1, length);
      if (length === 0) continue;
      const row = part.slice(0, length).map((levelDb) => (levelDb ?? FLOOR_DB).toFixed(2));
      text += `${[stamp, lowHz, lowHz + row.length * stepHz, stepHz.toFixed(2), segments, ...row].join(', ')}\n`;
    }
    return text;
  }
}
