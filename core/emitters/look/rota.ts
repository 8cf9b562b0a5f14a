import { areAlike, type Shape } from '../observation.ts';

interface Turn {
  centerHz: number;
  widthHz: number;
  peakDb: number;
  looks: number;
  dueSeconds: number;
}

/** Each place gets its first looks at once, and then ever fewer. */
const PROMPT_LOOKS = 3;
const WAIT_SECONDS = { first: 4, factor: 3, longest: 900 };
/** What is this much stronger than a place's first signal may be another. */
const STRONGER_DB = 10;
const MOST_PLACES = 1000;
/** A store of looks, which refills with the time of the samples. The last part is kept for places that have had none. */
const BUDGET = { looks: 48, keptForFirst: 24, looksPerSecond: 0.125 };

/** Decides which events are worth a look at their IQ, so that the work stays within a small share of a core. */
export class Rota {
  #turns: Turn[] = [];
  #looks = BUDGET.looks;
  #filledSeconds = 0;

  /** If so, it gives the function to call with what the look cost, from 0 to 1. */
  claim({ centerHz, widthHz, peakDb }: Shape, nowSeconds: number): ((cost: number) => void) | null {
    this.#looks = Math.min(
      BUDGET.looks,
      this.#looks + BUDGET.looksPerSecond * Math.max(0, nowSeconds - this.#filledSeconds),
    );
    this.#filledSeconds = nowSeconds;
    if (this.#looks < 1) return null;
    const known = this.#turns.find(
      (turn) =>
        areAlike(turn.widthHz, widthHz, 2) &&
        Math.abs(turn.centerHz - centerHz) < turn.widthHz / 2 &&
        peakDb < turn.peakDb + STRONGER_DB,
    );
    if (known && (nowSeconds < known.dueSeconds || this.#looks < BUDGET.keptForFirst)) return null;
    const turn = known ?? { centerHz, widthHz, peakDb, looks: 0, dueSeconds: 0 };
    if (!known) this.#turns = [...this.#turns.slice(1 - MOST_PLACES), turn];
    return (cost) => {
      const later = ++turn.looks - PROMPT_LOOKS;
      turn.dueSeconds =
        nowSeconds +
        (later < 0 ? 0 : Math.min(WAIT_SECONDS.longest, WAIT_SECONDS.first * WAIT_SECONDS.factor ** later));
      this.#looks -= cost;
    };
  }
}
