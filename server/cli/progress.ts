import type { createLogUpdate } from 'log-update';
import { formatSeconds } from '../../core/units.ts';

const REDRAW_MS = 100;
const BAR_COLUMNS = 30;

/** One line that redraws itself. Anywhere but on a terminal it writes nothing, and loads nothing. */
export class ProgressBar {
  readonly #startMs = performance.now();
  #drawnMs = this.#startMs;
  #line: ReturnType<typeof createLogUpdate> | undefined;

  constructor(terminal: NodeJS.WriteStream) {
    if (!terminal.isTTY || process.env.TERM === 'dumb') return;
    // A terminal of unknown width says 0.
    terminal.columns ||= 80;
    void import('log-update').then(
      ({ createLogUpdate }) => (this.#line = createLogUpdate(terminal, { showCursor: true })),
    );
  }

  /** `totalSamples` is null where the length is not known beforehand, as for a pipe. */
  update(samples: number, totalSamples: number | null): void {
    const nowMs = performance.now();
    if (nowMs - this.#drawnMs < REDRAW_MS) return;
    this.#line?.(describe(samples, totalSamples, (nowMs - this.#startMs) / 1000));
    this.#drawnMs = nowMs;
  }

  /** Call it before anything else is written to the terminal. */
  clear(): void {
    this.#line?.clear();
  }
}

function describe(samples: number, totalSamples: number | null, elapsedSeconds: number): string {
  const speed = `${(samples / elapsedSeconds / 1e6).toFixed(1)} MS/s`;
  if (!totalSamples || samples === 0) return `${(samples / 1e6).toFixed(1)} million samples  ${speed}`;
  const share = Math.min(1, samples / totalSamples);
  const bar = '#'.repeat(Math.floor(share * BAR_COLUMNS)).padEnd(BAR_COLUMNS, '-');
  const left = formatSeconds(Math.round((elapsedSeconds * (1 - share)) / share), 2);
  return `[${bar}] ${Math.floor(100 * share)}%  ${speed}  ${left} left`;
}
