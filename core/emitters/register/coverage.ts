import type { Progress } from '../observation.ts';
import type { CoveredRange } from './record.ts';

const MOST_RANGES = 2000;
/** Bins this much finer show signals that were one, or none, before. */
const FINER = 4;

/** For how long each frequency has been watched, and so whether it has been learned. */
export class Coverage {
  /** They ascend, and do not overlap. */
  ranges: CoveredRange[];
  readonly #learnSeconds: number;
  #inView: CoveredRange[] = [];
  #view = '';

  constructor(learnSeconds: number, ranges: CoveredRange[] = []) {
    this.#learnSeconds = learnSeconds;
    this.ranges = ranges;
  }

  add(progress: Progress): void {
    const { lowHz, highHz, binHz, isSweep, timeMs } = progress;
    const view = [lowHz, highHz, binHz, isSweep].join();
    if (view !== this.#view) this.#turnTo(progress);
    this.#view = view;
    for (const range of this.#inView) {
      range.watchedSeconds += progress.watchedSeconds;
      if (timeMs !== null) range.hours |= 1 << new Date(timeMs).getUTCHours();
    }
  }

  at(frequencyHz: number): CoveredRange | undefined {
    const holds = ({ lowHz, highHz }: CoveredRange): boolean => lowHz <= frequencyHz && frequencyHz <= highHz;
    return this.#inView.find(holds) ?? this.ranges.find(holds);
  }

  watchedSeconds(frequencyHz: number): number {
    return this.at(frequencyHz)?.watchedSeconds ?? 0;
  }

  /** Whether a frequency was still being learned when it had been watched for so long. */
  wasLearning(frequencyHz: number, watchedSeconds: number): boolean {
    return Math.max(0, watchedSeconds - (this.at(frequencyHz)?.learningFromSeconds ?? 0)) < this.#learnSeconds;
  }

  /** Until all that is in view has been learned. */
  get learningSecondsLeft(): number {
    const learned = this.#inView.map((range) => range.watchedSeconds - range.learningFromSeconds);
    return Math.max(0, this.#learnSeconds - (learned.length > 0 ? Math.min(...learned) : 0));
  }

  #turnTo({ lowHz, highHz, binHz, isSweep }: Progress): void {
    const edges = [...new Set([lowHz, highHz, ...this.ranges.flatMap((range) => [range.lowHz, range.highHz])])];
    const unwatched = { watchedSeconds: 0, learningFromSeconds: 0, binHz, isSweep, hours: 0 };
    const isInView = (range: CoveredRange): boolean => range.lowHz >= lowHz && range.highHz <= highHz;
    edges.sort((a, b) => a - b);
    const ranges = edges.slice(1).flatMap((edgeHz, k) => {
      const before = this.at((edges[k] + edgeHz) / 2);
      const range = { ...(before ?? unwatched), lowHz: edges[k], highHz: edgeHz };
      if (!isInView(range)) return before ? [range] : [];
      const seesMore = FINER * binHz <= range.binHz || (range.isSweep && !isSweep);
      return [seesMore ? { ...range, binHz, isSweep, learningFromSeconds: range.watchedSeconds } : range];
    });
    const away = ranges.filter((range) => !isInView(range)).sort((a, b) => b.watchedSeconds - a.watchedSeconds);
    const forgotten = new Set(away.slice(MOST_RANGES));
    this.ranges = ranges.filter((range) => !forgotten.has(range));
    this.#inView = this.ranges.filter(isInView);
  }
}
