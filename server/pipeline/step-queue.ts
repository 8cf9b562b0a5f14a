/** Enough that the analysis thread never waits for the main one. It also bounds the results that wait to be read. */
const STEPS_UNDER_WAY = 8;

/** Starts the steps of an analysis in the order in which they were pushed, whatever order they become ready in. */
export class StepQueue {
  readonly #steps: { pinnedPosition: number; done: Promise<unknown> }[] = [];
  readonly #onError: (error: unknown) => void;
  #lastStarted: Promise<unknown> = Promise.resolve();

  constructor(onError: (error: unknown) => void) {
    this.#onError = onError;
  }

  /** The ring must keep everything from here on. Infinity if no step needs it. */
  get pinnedPosition(): number {
    return this.#steps.find((step) => step.pinnedPosition < Infinity)?.pinnedPosition ?? Infinity;
  }

  /** `ready` must not reject, and pinned positions must not decrease. */
  push<Ready>(ready: Ready, run: (ready: Awaited<Ready>) => Promise<unknown>, pinnedPosition = Infinity): void {
    const turn = Promise.all([ready, this.#lastStarted, this.#steps.at(-STEPS_UNDER_WAY)?.done]);
    const done = turn
      .then(([value]) => run(value))
      .catch(this.#onError)
      .finally(() => this.#steps.splice(this.#steps.indexOf(step), 1));
    const step = { pinnedPosition, done };
    this.#steps.push(step);
    this.#lastStarted = turn.then(() => null);
  }

  /** Resolves when the oldest step has ended. */
  async progress(): Promise<void> {
    await this.#steps.at(0)?.done;
  }

  /** Resolves when one more step could start at once. */
  async room(): Promise<void> {
    await this.#steps.at(-STEPS_UNDER_WAY)?.done;
  }

  /** Resolves when all the steps pushed so far have ended. */
  async drained(): Promise<void> {
    await Promise.all(this.#steps.map(({ done }) => done));
  }
}
