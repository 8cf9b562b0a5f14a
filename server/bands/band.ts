import { EventEmitter } from 'node:events';
import { SdrmonError } from '../../core/errors.ts';
import type { Schedule, Turn } from '../../core/model/bands.ts';
import type { RadioSettings } from '../../core/model/radio-settings.ts';
import type { SourceInfo } from '../../core/model/receiver.ts';
import { type Deferred, deferred } from '../../drivers/radio/deferred.ts';
import type { Capture, SampleSink, Source, Stream } from '../../drivers/source.ts';
import type { Turns } from '../receiver/receiver.ts';

/** What a band asks of the radio that it shares. */
export interface Lender {
  readonly source: Source;
  readonly hold: { band: Band; untilMs: number } | null;
  /** Gives it the radio now, with its present settings. */
  takeFor(band: Band): Promise<void>;
  holdOn(band: Band, seconds: number): void;
}

/** One band's view of a shared radio: to its receiver, a source that pauses between turns. */
export class Band extends EventEmitter<{ turn: [] }> implements Source, Turns {
  readonly name: string;
  readonly schedule: Schedule;
  settings: RadioSettings;
  /** Why the radio failed in its latest turn. */
  failure: string | null = null;
  /** It has no turn before this. */
  restsUntilMs = 0;
  readonly #lender: Lender;
  readonly #createdMs = performance.now();
  #opening: { sink: SampleSink; end: Deferred<void>; hasBegun: boolean } | null = null;
  #onSinceMs: number | null = null;
  #earlierOnMs = 0;

  constructor(name: string, schedule: Schedule, settings: RadioSettings, lender: Lender) {
    super();
    this.name = name;
    this.schedule = schedule;
    this.settings = settings;
    this.#lender = lender;
  }

  get info(): SourceInfo {
    return this.#lender.source.info;
  }

  /** Takes the samples of its turn, if its receiver was there when that began. */
  get sink(): SampleSink | null {
    return this.#opening?.hasBegun ? this.#opening.sink : null;
  }

  check(settings: RadioSettings): void {
    this.#lender.source.check(settings);
  }

  /** Resolves at once. The first `begin` comes with its next turn. */
  open(settings: RadioSettings, sink: SampleSink): Promise<Stream> {
    // Settings that were mended deserve a turn.
    if (JSON.stringify(settings) !== JSON.stringify(this.settings)) this.restsUntilMs = 0;
    this.settings = settings;
    if (this.failure !== null) return Promise.reject(new SdrmonError('band-failed', this.failure));
    const opening = (this.#opening = { sink, end: deferred(), hasBegun: false });
    return Promise.resolve({
      done: opening.end.promise,
      retune: (next) => {
        this.settings = next;
        return this.#lender.takeFor(this);
      },
      close: () => {
        if (this.#opening === opening) this.#opening = null;
        opening.end.resolve();
        return Promise.resolve();
      },
    });
  }

  beginTurn(capture: Capture): void {
    this.#onSinceMs = performance.now();
    if (this.#opening) this.#opening.hasBegun = true;
    this.sink?.begin(capture);
    this.emit('turn');
  }

  endTurn(): void {
    this.#earlierOnMs = this.#onMs;
    this.#onSinceMs = null;
    this.sink?.pause?.();
    if (this.#opening) this.#opening.hasBegun = false;
    this.emit('turn');
  }

  fail(reason: string): void {
    this.failure = reason;
    this.#opening?.end.reject(new SdrmonError('band-failed', reason));
    this.#opening = null;
  }

  keepAlive(): void {
    this.#opening?.sink.keepAlive?.();
  }

  turn(): Turn {
    const { hold } = this.#lender;
    return {
      isOn: this.#onSinceMs !== null,
      share: this.#onMs / (performance.now() - this.#createdMs) || 0,
      heldBy: hold?.band.name ?? null,
      heldUntil: hold && new Date(Date.now() + hold.untilMs - performance.now()).toISOString(),
    };
  }

  hold(seconds: number): void {
    this.#lender.holdOn(this, seconds);
  }

  get #onMs(): number {
    return this.#earlierOnMs + (this.#onSinceMs === null ? 0 : performance.now() - this.#onSinceMs);
  }
}
