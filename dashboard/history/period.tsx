import type { JSX } from 'preact';
import { parseSeconds } from '../../core/units.ts';
import { around, middleOf, widthOf, type Range } from '../plots/range.ts';
import { timeZone } from '../preferences/preferences.ts';
import { choiceParameter, rangeParameter } from '../state/route.ts';
import { formatMoment, wallClock } from '../../core/text/times.ts';
import { Select } from '../widgets/fields.tsx';

const LENGTHS = {
  '15m': '15 minutes',
  '1h': 'hour',
  '6h': '6 hours',
  '24h': '24 hours',
  '7d': '7 days',
  '30d': '30 days',
  '90d': '90 days',
} as const;
const SHORTEST_SECONDS = 60;
const LONGEST_SECONDS = 3650 * 86_400;

type Length = keyof typeof LENGTHS;

/** The stretch of time that a view covers: the last so long, or a fixed one. It is kept in the URL under `name`. */
export class Period {
  readonly #length;
  readonly #fixed;

  constructor(name: string, initial: Length) {
    this.#length = choiceParameter(`${name}-last`, [initial, ...(Object.keys(LENGTHS) as Length[])]);
    this.#fixed = rangeParameter(name);
  }

  /** Null while the period is fixed. */
  get length(): Length | null {
    return this.#fixedSeconds ? null : this.#length.value;
  }

  /** In Unix seconds. */
  get seconds(): Range {
    const now = Date.now() / 1000;
    return this.#fixedSeconds ?? [now - parseSeconds(this.#length.value), now];
  }

  /** For the API. The daemon's own clock decides what "now" is. */
  get query(): { from: string; to: string } {
    const [from, to] = this.#fixedSeconds?.map((seconds) => seconds.toFixed(0)) ?? [`-${this.#length.value}`, 'now'];
    return { from, to };
  }

  follow(length = this.#length.value): void {
    this.#length.value = length;
    this.#fixed.value = null;
  }

  fix(middleSeconds: number, lengthSeconds: number): void {
    const length = Math.round(Math.min(LONGEST_SECONDS, Math.max(SHORTEST_SECONDS, lengthSeconds)));
    this.#fixed.value = around(Math.round(middleSeconds), length);
  }

  /** A mistyped address may hold times that no Date can. */
  get #fixedSeconds(): Range | null {
    const fixed = this.#fixed.value;
    return fixed && fixed[0] >= 0 && fixed[1] < 1e11 ? fixed : null;
  }
}

export function PeriodFields({ period }: { period: Period }): JSX.Element {
  const { length, seconds } = period;
  const move = (shift: number, factor: number) => (): void =>
    period.fix(middleOf(period.seconds) + shift * widthOf(seconds), factor * widthOf(seconds));
  const lengths = Object.entries(LENGTHS).map(([key, words]) => [key as Length, `Last ${words}`] as const);
  return (
    <>
      <Select<Length | null>
        label="Period"
        value={length}
        options={length ? lengths : [[null, 'Fixed'], ...lengths]}
        commit={(next) => next && period.follow(next)}
      />
      <div class="segments" role="group" aria-label="Move in time">
        <button type="button" onClick={move(-1, 1)}>
          Earlier
        </button>
        <button type="button" disabled={length !== null} onClick={move(1, 1)}>
          Later
        </button>
        {!length && (
          <button type="button" onClick={move(0, 4)}>
            Wider
          </button>
        )}
      </div>
      {!length && (
        <p class="hint">
          {wallClock(1000 * seconds[0], timeZone.value)} to {formatMoment(1000 * seconds[1], timeZone.value)}
        </p>
      )}
    </>
  );
}
