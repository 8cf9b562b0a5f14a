import { SdrmonError } from '../../core/errors.ts';
import type { RadioSettings } from '../../core/model/radio-settings.ts';
import { planHops } from '../../core/plan/hops.ts';
import { LossClock, steadySeconds } from '../radio/loss-clock.ts';
import type { LiveSink, Radio } from '../radio/radio.ts';
import { requireInBand, sweepInSteps, type Visit } from '../radio/stepped-sweep.ts';
import { FIR_PASSBAND } from '../rtlsdr/fir.ts';
import { CRYSTAL_HZ, resampledRate } from '../rtlsdr/resampler.ts';
import { branchAt, onPath, reachableBands, type RtlSettings } from '../rtlsdr/settings.ts';
import type { Tuner } from '../rtlsdr/tuners.ts';
import type { Connection } from './connection.ts';
import { CounterWatch } from './protocol.ts';

const BYTES_PER_SAMPLE = 2;
/** The server reads this much from its stick at a time. */
const SERVER_BLOCK_BYTES = 262_144;
const DIRECT_SAMPLING = { off: 0, i: 1, q: 2 };
/** After the counter has ended. A loss may interrupt it, and then it comes back within this. */
const SETTLING_BYTES = 8192;
/** A server that shows no counter this long after connecting has no test mode. */
const MARKER_PATIENCE_SECONDS = 1;
/** What such a server is given to carry out a command. */
const BLIND_SETTLING_SECONDS = 0.3;
const SLOWEST_DELIVERY = 3;
/** A server queues up to half a minute of samples for a slow client. */
const MAX_BACKLOG_SECONDS = 60;

/** A stick behind an rtl_tcp server. The protocol has no replies, so what was achieved is worked out, not read. */
export class RemoteStick implements Radio {
  readonly #connection: Connection;
  readonly #resolve: (asked: RadioSettings) => RtlSettings;
  readonly #tunerAt: (sampleRateHz: number) => Tuner;
  #hasTestMode: boolean | null = null;
  #marker: CounterWatch | null = null;
  #branch: number | null = null;
  #sampleRateHz = 0;
  #isPowering = false;

  constructor(
    connection: Connection,
    resolve: (asked: RadioSettings) => RtlSettings,
    tunerAt: (sampleRateHz: number) => Tuner,
  ) {
    this.#connection = connection;
    this.#resolve = resolve;
    this.#tunerAt = tunerAt;
  }

  async receive(asked: RadioSettings, sink: LiveSink, signal: AbortSignal): Promise<void> {
    const settings = this.#resolve(asked);
    const tuner = this.#tunerAt(settings.sampleRateHz);
    const plan = settings.sweep && planHops(settings.sweep, settings.sampleRateHz);
    // A counter left over from an aborted call would pass for this one's.
    await this.#passMarker(signal);
    this.#configure(asked, tuner);
    const firstHz = this.#tune(plan?.centersHz[0] ?? settings.centerHz, settings, true);
    await this.#awaitCommands(signal);
    if (signal.aborted) return;
    const sampleRateHz = Number(resampledRate(this.#sampleRateHz).toFixed(3));
    const { biasTee, ...known } = onPath(settings, tuner);
    const tuning = {
      ...known,
      centerHz: plan ? settings.centerHz : firstHz,
      sampleRateHz,
      ppm: Math.round(settings.ppm),
    };
    sink.begin({
      format: 'cu8',
      startMs: 'live',
      tuning: asked.biasTee === undefined ? tuning : { ...tuning, biasTee },
    });
    if (plan) {
      const visit = (askedHz: number): Promise<Visit> => this.#visit(askedHz, settings, plan.samplesPerHop, signal);
      return sweepInSteps({ ...plan, passband: FIR_PASSBAND }, sampleRateHz, visit, sink, signal);
    }
    // A network delays far more than USB does, and the server sends in blocks.
    const clock = new LossClock({ sampleRateHz, periodSeconds: 10, toleranceSeconds: 0.05 });
    await this.#connection.readUntil((bytes) => {
      const lost = clock.observe(bytes.length / BYTES_PER_SAMPLE, steadySeconds());
      if (lost > 0) sink.skip(lost, 'inferred');
      sink.offer(bytes);
      return false;
    }, signal);
  }

  /** The server's own -P and -T stand, unless a correction or the bias tee is asked for. */
  #configure({ ppm, biasTee }: RadioSettings, { hasUpconverter }: Tuner): void {
    // A server from before the V4 takes every R828D to have a crystal of 16 MHz.
    if (hasUpconverter && this.#branch === null) this.#connection.send('tunerCrystal', CRYSTAL_HZ);
    if (ppm !== undefined) this.#connection.send('ppm', ppm);
    if (biasTee !== undefined) this.#connection.send('biasTee', Number(biasTee));
    this.#isPowering = biasTee ?? this.#isPowering;
  }

  /** Chooses the path for this frequency, and returns the frequency achieved. A server keeps what its last client set. */
  #tune(antennaHz: number, settings: RtlSettings, isFirst = false): number {
    const send = this.#connection.send.bind(this.#connection);
    const { gainDb, offsetHz } = settings;
    const sampleRateHz = Math.round(settings.sampleRateHz);
    const tuner = this.#tunerAt(sampleRateHz);
    const wholeHz = Math.round(antennaHz + offsetHz);
    requireInBand(wholeHz, reachableBands(settings.directSampling, tuner));
    // At exactly the crystal's frequency, the server selects a V4's upconverter and does not allow for it.
    const tunedHz = wholeHz === CRYSTAL_HZ && tuner.hasUpconverter ? wholeHz + 1 : wholeHz;
    const branch = DIRECT_SAMPLING[branchAt(tunedHz, settings.directSampling, tuner)];
    // This command starts the tuner afresh, and the next resets the demodulator, so neither is sent without need.
    const isNewPath = branch !== this.#branch;
    if (isNewPath) send('directSampling', branch);
    if (isNewPath || sampleRateHz !== this.#sampleRateHz) send('sampleRate', sampleRateHz);
    [this.#branch, this.#sampleRateHz] = [branch, sampleRateHz];
    send('frequency', tunedHz);
    if (isFirst || isNewPath) {
      send('digitalAgc', 0);
      send('manualGain', Number(gainDb !== 'auto'));
      if (gainDb !== 'auto') send('gainTenthsDb', 10 * gainDb);
    }
    return tunedHz - offsetHz;
  }

  async #visit(askedHz: number, settings: RtlSettings, sampleCount: number, signal: AbortSignal): Promise<Visit> {
    const centerHz = this.#tune(askedHz, settings);
    await this.#awaitCommands(signal);
    const bytes = new Uint8Array(sampleCount * BYTES_PER_SAMPLE);
    let filled = 0;
    await this.#connection.readUntil((chunk) => {
      bytes.set(chunk.subarray(0, bytes.length - filled), filled);
      return (filled += chunk.length) >= bytes.length;
    }, signal);
    return { centerHz, bytes };
  }

  /**
   * Discards samples until those of the latest commands arrive, which behind a slow link can take half a minute.
   * Nothing in the stream marks a command, so we mark it: the stick's test counter is switched on and off after them.
   */
  async #awaitCommands(signal: AbortSignal): Promise<void> {
    if (signal.aborted) return;
    if (this.#hasTestMode !== false) {
      this.#marker = new CounterWatch();
      this.#connection.send('testMode', 1);
      await this.#passMarker(signal);
    }
    if (this.#hasTestMode === false) await this.#connection.readUntil(this.#timer(BLIND_SETTLING_SECONDS), signal);
  }

  /** Reads past the counter, if one is on its way. After an abort it takes up where it left off. */
  async #passMarker(signal: AbortSignal): Promise<void> {
    const marker = this.#marker;
    if (!marker) return;
    const isOverdue = this.#hasTestMode ? () => false : this.#timer(MARKER_PATIENCE_SECONDS);
    const giveUpAt = steadySeconds() + MAX_BACKLOG_SECONDS;
    const scanUntil = async (isDone: (bytes: Uint8Array) => boolean): Promise<boolean> => {
      await this.#connection.readUntil((bytes) => {
        if (steadySeconds() > giveUpAt) throw new SdrmonError('timeout', 'the server does not obey. Restart it.');
        marker.scan(bytes);
        return isDone(bytes);
      }, signal);
      return !signal.aborted;
    };
    if (!(await scanUntil((bytes) => marker.bytesSince !== null || isOverdue(bytes)))) return;
    this.#connection.send('testMode', 0);
    this.#hasTestMode = marker.bytesSince !== null;
    if (await scanUntil(() => (marker.bytesSince ?? Infinity) >= SETTLING_BYTES)) this.#marker = null;
  }

  /**
   * Counts bytes, and turns true once this time has passed by the clock, and by the samples beyond two blocks.
   * Samples that come far too slowly are not waited for.
   */
  #timer(seconds: number): (bytes: Uint8Array) => boolean {
    const bytesPerSecond = this.#sampleRateHz * BYTES_PER_SAMPLE;
    const dueBytes = seconds * bytesPerSecond + 2 * SERVER_BLOCK_BYTES;
    const startedAt = steadySeconds();
    let seenBytes = 0;
    return (bytes) => {
      seenBytes += bytes.length;
      return (
        steadySeconds() - startedAt >=
        (seenBytes >= dueBytes ? seconds : (SLOWEST_DELIVERY * dueBytes) / bytesPerSecond)
      );
    };
  }

  close(): Promise<void> {
    if (this.#marker) this.#connection.send('testMode', 0);
    if (this.#isPowering) this.#connection.send('biasTee', 0);
    return this.#connection.close();
  }
}
