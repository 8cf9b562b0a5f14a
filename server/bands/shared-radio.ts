import type { Schedule } from '../../core/model/bands.ts';
import type { RadioSettings } from '../../core/model/radio-settings.ts';
import type { Hop } from '../../core/plan/cell.ts';
import { Random } from '../../core/random.ts';
import type { Capture, Source } from '../../drivers/source.ts';
import { DEFAULT_PATIENCE, type Patience, type SupervisedSink, Supervisor } from '../receiver/supervisor.ts';
import { Band, type Lender } from './band.ts';
import { isWithin } from './hours.ts';

const TICK_MS = 100;
/** A turn is this much longer or shorter at most, so that the turns cannot keep step with periodic traffic. */
const JITTER = 0.25;
/** Each failure costs all bands a reopening, so one that keeps failing while others work waits this long. */
const REST_MS = 60_000;

/** Lends one radio to its bands in turn, and keeps it open. What it delivers goes to one band, or between turns to none. */
export class SharedRadio implements Lender, SupervisedSink {
  readonly source: Source;
  hold: Lender['hold'] = null;
  deliveries = 0;
  readonly failure = null;
  readonly #bands: Band[] = [];
  readonly #supervisor: Supervisor;
  readonly #random = new Random(1);
  #timer: NodeJS.Timeout | undefined;
  /** The band for which the radio is tuned, or being tuned. */
  #tuned: Band | null = null;
  /** The one that gets the samples. Null from the end of a turn to the `begin` of the next. */
  #current: Band | null = null;
  #isOpen = false;
  #hasOpened = false;
  #endMs = Infinity;
  /** A sweep's turn ends only with a pass, or a wide one would never finish any. */
  #pass: number | null = null;
  #switches: Promise<unknown> = Promise.resolve();
  #pendingSwitches = 0;

  constructor(source: Source, patience: Patience = DEFAULT_PATIENCE) {
    this.source = source;
    this.#supervisor = new Supervisor({
      source,
      pipeline: this,
      patience,
      settings: () => (this.#tuned = this.#nextBand() ?? this.#bands[0]).settings,
      onState: (state, reason) => state === 'down' && this.#blame(reason ?? ''),
    });
  }

  add(name: string, schedule: Schedule, settings: RadioSettings): Band {
    const band = new Band(name, schedule, settings, this);
    this.#bands.push(band);
    return band;
  }

  start(): void {
    this.#supervisor.start();
    this.#timer = setInterval(() => this.#tick(), TICK_MS);
  }

  async stop(): Promise<void> {
    clearInterval(this.#timer);
    await this.#supervisor.stop();
  }

  takeFor(band: Band): Promise<void> {
    this.#pendingSwitches++;
    const switched = this.#switches.then(async () => {
      if (!this.#isOpen) return;
      this.#endTurn();
      this.#tuned = band;
      await this.#supervisor.retune(band.settings).catch((error: unknown) => {
        this.#isOpen = false;
        throw error;
      });
    });
    this.#switches = switched.catch(() => null).finally(() => this.#pendingSwitches--);
    return switched;
  }

  holdOn(band: Band, seconds: number): void {
    this.#setHold(seconds > 0 ? { band, untilMs: performance.now() + 1000 * seconds } : null);
  }

  begin(capture: Capture): void {
    this.#isOpen = this.#hasOpened = true;
    this.#endTurn();
    const band = this.#tuned;
    if (!band) return;
    // If every band had failed, it was the radio.
    for (const sound of this.#bands.every(({ failure }) => failure !== null) ? this.#bands : [band]) {
      [sound.failure, sound.restsUntilMs] = [null, 0];
    }
    if (!this.#mayRun(band)) return;
    this.#current = band;
    this.#pass = capture.tuning.sweep ? 0 : null;
    this.#prolong(band);
    band.beginTurn(capture);
  }

  offer(bytes: Uint8Array): void {
    this.deliveries++;
    this.#current?.sink?.offer(bytes);
  }

  write(bytes: Uint8Array): Promise<void> {
    this.offer(bytes);
    return Promise.resolve();
  }

  offerHop(hop: Hop, bytes: Uint8Array): void {
    this.deliveries++;
    // The first hop of a pass closes the one before.
    this.#current?.sink?.offerHop(hop, bytes);
    const isNewPass = this.#pass !== null && hop.sweep > this.#pass;
    if (this.#pass !== null) this.#pass = hop.sweep;
    if (isNewPass) this.#moveOnIfDue();
  }

  skip(sampleCount: number, certainty?: 'counted' | 'inferred'): void {
    if (this.#tuned?.settings.sweep) this.deliveries++;
    this.#current?.sink?.skip(sampleCount, certainty);
  }

  end(): Promise<void> {
    this.#isOpen = false;
    this.#endTurn();
    return Promise.resolve();
  }

  replan(): void {
    // Only a pipe is asked for this, and a pipe has no bands.
  }

  #tick(): void {
    if (this.hold && performance.now() > this.hold.untilMs) this.#setHold(null);
    if (this.#hasOpened) for (const band of this.#bands) band.keepAlive();
    const isHeldElsewhere = this.hold !== null && this.hold.band !== this.#current;
    if (isHeldElsewhere || !this.#current || this.#pass === null) this.#moveOnIfDue();
  }

  #moveOnIfDue(): void {
    if (!this.#isOpen || this.#pendingSwitches > 0) return;
    const current = this.#current;
    if (
      current &&
      this.#mayRun(current) &&
      (this.hold ? this.hold.band === current : performance.now() < this.#endMs)
    ) {
      return;
    }
    const next = this.#nextBand();
    if (next && next === current) {
      this.#prolong(next);
      return;
    }
    this.#endTurn();
    // The supervisor reports a failure.
    if (next) this.takeFor(next).catch(() => null);
  }

  #prolong({ schedule }: Band): void {
    this.#endMs = performance.now() + 1000 * schedule.seconds * (1 + JITTER * (2 * this.#random.uniform() - 1));
  }

  #endTurn(): void {
    const band = this.#current;
    this.#current = null;
    band?.endTurn();
  }

  #mayRun(band: Band): boolean {
    return this.hold?.band === band || isWithin(band.schedule.hours, new Date());
  }

  #nextBand(): Band | undefined {
    if (this.hold) return this.hold.band;
    const after = this.#tuned ? this.#bands.indexOf(this.#tuned) + 1 : 0;
    const due = [...this.#bands.slice(after), ...this.#bands.slice(0, after)].filter((band) => this.#mayRun(band));
    return due.find(({ restsUntilMs }) => restsUntilMs <= performance.now()) ?? due.at(0);
  }

  #setHold(hold: Lender['hold']): void {
    this.hold = hold;
    for (const band of this.#bands) band.emit('turn');
  }

  /** It may be the band's settings, such as a frequency that will not lock. If it is the radio, each band finds that in turn. */
  #blame(reason: string): void {
    const band = this.#tuned;
    this.#isOpen = false;
    this.#endTurn();
    if (!band) return;
    if (band.failure !== null) band.restsUntilMs = performance.now() + REST_MS;
    if (this.hold?.band === band) this.#setHold(null);
    band.fail(reason);
    // Bands outside their hours would never find out.
    if (this.#bands.some((other) => other.failure === null && this.#mayRun(other))) return;
    for (const other of this.#bands) if (other.failure === null) other.fail(reason);
  }
}
