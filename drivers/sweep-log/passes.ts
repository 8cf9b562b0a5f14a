import { UsageError } from '../../core/errors.ts';
import type { LoggedPass } from '../../core/plan/logged-pass.ts';
import { formatCount } from '../../core/text/figures.ts';
import { hasStep, LogLayout } from './layout.ts';
import type { Row } from './row.ts';
import { Timeline } from './timeline.ts';

/** Passes with one layout and one clock. Logs that were joined end to end have several. */
export interface Stretch {
  layout: LogLayout;
  timeline: Timeline;
}

/** A layout is settled on this many levels, but on no fewer and no more passes than these. */
const SURVEY = { levels: 2 ** 16, leastPasses: 2, mostPasses: 16 };
const MAX_PASS_LEVELS = 2 ** 23;

/** Gathers rows into passes, and lays those on a grid and in time. */
export class PassReader {
  readonly #subject: string;
  readonly #surveyPasses: number;
  #rows: Row[] = [];
  #levels = 0;
  #lowestHz = Infinity;
  readonly #seenHz = new Set<number>();
  #surveyed: Row[][] = [];
  #stretch: Stretch | null = null;

  /** A log that `isLive` is surveyed no longer than it must be. */
  constructor(subject: string, isLive: boolean) {
    this.#subject = subject;
    this.#surveyPasses = isLive ? SURVEY.leastPasses : SURVEY.mostPasses;
  }

  /** Times cannot part passes: they change within one, or stay the same over several. A return in frequency does. */
  *add(row: Row): Generator<[Stretch, LoggedPass]> {
    const first = this.#rows.at(0);
    const returns = row.firstHz < this.#lowestHz || this.#seenHz.has(row.firstHz);
    if (first && (returns || !this.#areAlike(first, row))) yield* this.#closePass(row);
    this.#rows.push(row);
    this.#seenHz.add(row.firstHz);
    this.#lowestHz = Math.min(this.#lowestHz, row.firstHz);
    if ((this.#levels += row.levels.length + 16) <= MAX_PASS_LEVELS) return;
    const cause = `has passes of over ${formatCount(MAX_PASS_LEVELS)} levels`;
    throw new UsageError('out-of-range', `${this.#subject} ${cause}. Keep only the rows of a narrower range.`);
  }

  *finish(): Generator<[Stretch, LoggedPass]> {
    if (this.#rows.length > 0) yield* this.#closePass(null);
  }

  #areAlike(first: Row, row: Row): boolean {
    const layout = this.#stretch?.layout;
    return hasStep(row, first.stepHz) && layout?.fits(row) === layout?.fits(first);
  }

  *#closePass(next: Row | null): Generator<[Stretch, LoggedPass]> {
    const [rows, levels] = [this.#rows, this.#levels];
    [this.#rows, this.#levels, this.#lowestHz] = [[], 0, Infinity];
    this.#seenHz.clear();
    const stretch = this.#stretch;
    if (stretch && rows.every((row) => stretch.layout.fits(row)) && !stretch.timeline.precedes(rows[0].timeMs)) {
      yield* this.#emit(stretch, rows, next);
      return;
    }
    if (stretch) for (const pass of stretch.timeline.finish()) yield [stretch, pass];
    this.#stretch = null;
    const count = this.#surveyed.push(rows);
    const isEnough = count >= this.#surveyPasses || (count >= SURVEY.leastPasses && count * levels >= SURVEY.levels);
    if (isEnough || !next || !continues(this.#surveyed, next)) yield* this.#settle(next);
  }

  *#settle(next: Row | null): Generator<[Stretch, LoggedPass]> {
    const passes = this.#surveyed.splice(0);
    const firstRows = [...passes.map(([row]) => row), next];
    const timeline = new Timeline(firstRows.flatMap((row) => row?.timeMs ?? []));
    const stretch = (this.#stretch = { layout: new LogLayout(passes), timeline });
    for (const [k, rows] of passes.entries()) yield* this.#emit(stretch, rows, firstRows[k + 1]);
  }

  *#emit(stretch: Stretch, rows: readonly Row[], next: Row | null): Generator<[Stretch, LoggedPass]> {
    for (const pass of stretch.timeline.add(stretch.layout.lay(rows), next?.timeMs ?? null)) yield [stretch, pass];
  }
}

/** Whether a pass that opens with this row belongs with those before it. */
function continues(passes: readonly Row[][], next: Row): boolean {
  const [latest] = passes[passes.length - 1];
  return hasStep(next, latest.stepHz) && !new Timeline([latest.timeMs]).precedes(next.timeMs);
}
