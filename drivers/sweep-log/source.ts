import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { UsageError } from '../../core/errors.ts';
import type { RadioSettings } from '../../core/model/radio-settings.ts';
import type { SourceInfo } from '../../core/model/receiver.ts';
import { formatCount } from '../../core/text/figures.ts';
import { formatHz } from '../../core/units.ts';
import type { Capture, SampleSink, Source, Stream } from '../source.ts';
import type { Stretch } from './passes.ts';
import type { LogStep } from './read-log.ts';

export interface LogSourceOptions {
  kind: SourceInfo['kind'];
  label: string;
  /** Gives the log from its start. */
  read: (onWarning?: (warning: string) => void) => AsyncIterable<LogStep>;
  /** In a loop, at the log's own pace and on the live clock. Otherwise as fast as it comes, with its own dates. */
  isReplayed?: boolean;
  onWarning?: (warning: string) => void;
}

/** A pass may take minutes, so the wait for one is no stall until it is this long. */
const PATIENCE = { revisits: 3, leastMs: 180_000, tickMs: 500 };

function captureOf({ layout: { grid, method }, timeline }: Stretch, isReplayed: boolean): Capture {
  const { startHz: lowHz, stepHz: binHz, binCount } = grid;
  const sweep = { lowHz, highHz: lowHz + (binCount - 1) * binHz, binHz };
  const tuning = { centerHz: (lowHz + sweep.highHz) / 2, sampleRateHz: binCount * binHz, sweep };
  return { format: 'cf32', tuning, startMs: isReplayed ? 'live' : timeline.startMs, log: method };
}

function warningsOf({ layout: { joinedBins, isLinear, grid } }: Stretch, isFirst: boolean): string[] {
  return [
    !isFirst && 'The range changes or the clock steps back within the log. Each stretch is analysed by itself.',
    isLinear && 'Every level lies between 0 and 1, so they are taken as linear power, and not as dB.',
    joinedBins > 1 &&
      `The log has too many bins, so each ${formatCount(joinedBins)} are joined into one of ${formatHz(grid.stepHz, 4)}.`,
  ].filter((warning) => warning !== false);
}

class Playback {
  readonly done: Promise<void>;
  readonly #options: LogSourceOptions;
  readonly #sink: SampleSink;
  readonly #closing = new AbortController();
  #capture: Capture | null = null;
  #patientUntilMs = performance.now() + PATIENCE.leastMs;
  /** A replay leaves out the log's pauses, so it keeps a time of its own: since `begin`, and by the clock. */
  #elapsedSeconds = 0;
  #dueMs: number | null = null;

  constructor(options: LogSourceOptions, sink: SampleSink) {
    this.#options = options;
    this.#sink = sink;
    const timer = setInterval(() => performance.now() < this.#patientUntilMs && sink.keepAlive?.(), PATIENCE.tickMs);
    const closed = new Promise<void>((resolve) => this.#closing.signal.addEventListener('abort', () => resolve()));
    // A read from a silent pipe cannot be called off.
    this.done = Promise.race([this.#run(), closed]).finally(() => clearInterval(timer));
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await Promise.allSettled([this.done]);
  }

  async #run(): Promise<void> {
    let loopSeconds: number | undefined;
    do {
      const seconds = await this.#playOnce(loopSeconds);
      loopSeconds ??= seconds;
    } while (this.#options.isReplayed && !this.#closing.signal.aborted);
  }

  /** Resolves with the time that its passes stand for. */
  async #playOnce(loopSeconds: number | undefined): Promise<number> {
    const { read, isReplayed = false, onWarning } = this.#options;
    let [latest, seconds] = [null as Stretch | null, 0];
    for await (const { stretch, pass } of read(onWarning)) {
      const { durationSeconds } = pass;
      const waitMs = Math.max(1000 * durationSeconds, stretch.timeline.revisitMs);
      this.#patientUntilMs = performance.now() + Math.max(PATIENCE.leastMs, PATIENCE.revisits * waitMs);
      if (isReplayed) await this.#awaitTurn(durationSeconds);
      if (this.#closing.signal.aborted) break;
      if (stretch !== latest) this.#enter(stretch, latest === null);
      const replayed = { elapsedSeconds: this.#elapsedSeconds, afterGap: pass.afterGap || seconds === 0, loopSeconds };
      await this.#sink.writePass?.(isReplayed ? { ...pass, ...replayed } : pass);
      this.#elapsedSeconds += durationSeconds;
      [latest, seconds] = [stretch, seconds + durationSeconds];
    }
    return seconds;
  }

  #enter(stretch: Stretch, isFirst: boolean): void {
    const capture = captureOf(stretch, this.#options.isReplayed ?? false);
    for (const warning of warningsOf(stretch, isFirst)) this.#options.onWarning?.(warning);
    if (capture.startMs === 'live' && isDeepStrictEqual(capture, this.#capture)) return;
    [this.#capture, this.#elapsedSeconds] = [capture, 0];
    this.#sink.begin(capture);
  }

  /** A pass is due as it ends, but for the first, which need not keep anyone waiting. */
  async #awaitTurn(durationSeconds: number): Promise<void> {
    const nowMs = performance.now();
    // After a pause of this process, it does not rush to catch up.
    this.#dueMs = this.#dueMs === null ? nowMs : Math.max(nowMs - 1000, this.#dueMs + 1000 * durationSeconds);
    if (this.#dueMs > nowMs) await sleep(this.#dueMs - nowMs, null, { signal: this.#closing.signal }).catch(() => null);
  }
}

/** A sweep log in place of a radio. */
export function logSource(options: LogSourceOptions): Source {
  const { kind, label } = options;
  const warned = new Set<string>();
  const onWarning = (warning: string): void => {
    if (!warned.has(warning)) options.onWarning?.(warning);
    warned.add(warning);
  };

  function check({ centerHz, sampleRateHz, sweep }: RadioSettings): void {
    if (centerHz === undefined && sampleRateHz === undefined && !sweep) return;
    const remedy = 'Leave out --freq, --rate and --range.';
    throw new UsageError('cannot-retune', `${label} is a sweep log, which states its own frequencies. ${remedy}`);
  }

  function start(sink: SampleSink): Stream {
    const playback = new Playback({ ...options, onWarning }, sink);
    return {
      done: playback.done,
      retune: (next) => Promise.resolve(next).then(check),
      close: () => playback.close(),
    };
  }

  return {
    info: { kind, label, simulated: false, adjustable: [], limits: {} },
    check,
    open: (settings, sink) =>
      Promise.resolve(settings)
        .then(check)
        .then(() => start(sink)),
  };
}
