import { withScratch } from '../kernels/arena.ts';
import { isArtefact } from '../model/artefacts.ts';
import type { DetectedEvent } from '../model/event.ts';
import { frequencyAt, type Grid, type Slice } from '../plan/bin-grid.ts';
import type { Plan, TimeOrigin } from '../plan/cell.ts';
import { impulsesIn } from './look/impulses.ts';
import { pictureOfRows } from './look/picture.ts';
import { RecentSlices } from './look/recent-slices.ts';
import { Rota } from './look/rota.ts';
import { examine, MOST_SAMPLES, type RecentSamples } from './look/stretch.ts';
import { type Look, type Progress, shapeOf, WHOLE_BAND } from './observation.ts';

export interface EmitterListener {
  /** As the detector publishes it. It may come with a look only while `progress` is set. */
  event?(event: DetectedEvent, look?: Look): void;
  /** Before the first event, and then a few times a second. */
  progress?(progress: Progress): void;
}

export interface ObserverContext {
  plan: Plan;
  origin: Readonly<TimeOrigin>;
  listener: EmitterListener;
  /** Null if there are none, or no time to spare for them. */
  recentSamples?: () => RecentSamples | null;
  /** One that outlasts the plan, so that a receiver which retunes often gets no more looks for that. */
  rota?: Rota;
}

const PROGRESS_SECONDS = 0.25;
/** An open event is looked at once it is this old. */
const MATURE_SECONDS = 0.5;
const PICTURES = { stored: 200, perSecond: 10 };
/** The least that a look costs, as a share of the longest. */
const LEAST_COST = 0.1;

/** Stands between the detector and the listener, and adds to events what it takes to describe their emitters. */
export class Observer {
  readonly #context: ObserverContext;
  readonly #grid: Grid;
  readonly #slices = new RecentSlices();
  readonly #rota: Rota;
  /** Open events that have had their picture. */
  readonly #pictured = new Set<number>();
  #pictures = PICTURES.stored;
  #endSeconds = 0;
  #sliceSeconds = 0;
  #reportedSeconds = -Infinity;
  #watchedSeconds = 0;

  /** A dwell's grid follows from its plan. */
  constructor(context: ObserverContext, grid?: Grid) {
    const { fftSize, tuning } = context.plan;
    this.#context = context;
    this.#rota = context.rota ?? new Rota();
    this.#grid = grid ?? {
      startHz: tuning.centerHz - tuning.sampleRateHz / 2,
      stepHz: tuning.sampleRateHz / fftSize,
      binCount: fftSize,
    };
  }

  /** Give it each slice before the detector has it. */
  add(slice: Slice): void {
    if (!this.#context.listener.progress) return;
    this.#slices.add(slice);
    this.#endSeconds = slice.elapsedSeconds + slice.durationSeconds;
    this.#sliceSeconds = Math.max(slice.durationSeconds, 0.9 * this.#sliceSeconds);
    this.#watchedSeconds += slice.durationSeconds;
    if (this.#endSeconds - this.#reportedSeconds >= PROGRESS_SECONDS) this.report();
  }

  /** Call it before the detector finishes, too. */
  report(): void {
    const { plan, origin, listener } = this.#context;
    const [grid, watchedSeconds] = [this.#grid, this.#watchedSeconds];
    if (watchedSeconds === 0) return;
    this.#pictures = Math.min(PICTURES.stored, this.#pictures + PICTURES.perSecond * watchedSeconds);
    [this.#reportedSeconds, this.#watchedSeconds] = [this.#endSeconds, 0];
    listener.progress?.({
      lowHz: frequencyAt(grid, 0),
      highHz: frequencyAt(grid, grid.binCount),
      offsetSeconds: origin.offsetSeconds + this.#endSeconds,
      timeMs: origin.startMs === null ? null : origin.startMs + 1000 * this.#endSeconds,
      watchedSeconds,
      binHz: grid.stepHz,
      sliceSeconds: this.#sliceSeconds,
      isSweep: Boolean(plan.tuning.sweep),
      confidence: plan.analysis.confidence,
    });
  }

  /** The context for the detector, whose events then pass through here. */
  between<Context extends ObserverContext>(context: Context): Context {
    return { ...context, listener: { ...context.listener, event: this.#publish } };
  }

  readonly #publish = (event: DetectedEvent): void => {
    const { listener } = this.#context;
    const isRipe = listener.progress && !(event.open && event.durationSeconds < MATURE_SECONDS);
    listener.event?.(event, isRipe ? withScratch(() => this.#lookAt(event)) : undefined);
    if (!event.open) this.#pictured.delete(event.sequence);
  };

  #lookAt(event: DetectedEvent): Look | undefined {
    const { plan, origin } = this.#context;
    const startSeconds = event.offsetSeconds - origin.offsetSeconds;
    const endSeconds = startSeconds + event.durationSeconds;
    const close = plan.tuning.sweep || isArtefact(event) ? null : this.#examine(event, startSeconds, endSeconds);
    const isPictured = this.#pictured.has(event.sequence);
    this.#pictured.add(event.sequence);
    if (close?.picture || isPictured || this.#pictures < 1) return close ?? undefined;
    this.#pictures--;
    const marginSeconds = Math.max(Math.min(0.1, event.durationSeconds / 4), 4 * this.#sliceSeconds);
    const rows = this.#slices.between(startSeconds - marginSeconds, endSeconds + marginSeconds);
    return { ...close, picture: pictureOfRows(rows, this.#grid, event) };
  }

  #examine(event: DetectedEvent, startSeconds: number, endSeconds: number): Look | null {
    const { plan, recentSamples } = this.#context;
    const samples = recentSamples?.() ?? null;
    const isBroadband = event.highHz - event.lowHz >= WHOLE_BAND * plan.tuning.sampleRateHz;
    const shape = shapeOf(event, this.#grid.stepHz);
    const charge =
      samples || isBroadband ? this.#rota.claim(shape, this.#context.origin.offsetSeconds + this.#endSeconds) : null;
    // Without a look, a new spell of sparks would pass for a rise of the noise. Spells are a second apart at least.
    const isDue =
      charge !== null ||
      (isBroadband && event.durationSeconds >= MATURE_SECONDS && !this.#pictured.has(event.sequence));
    if (!isDue) return null;
    const { sampleRateHz } = plan.tuning;
    const [from, to] = [startSeconds - this.#sliceSeconds / 2, endSeconds + this.#sliceSeconds / 2].map((seconds) =>
      Math.round(seconds * sampleRateHz),
    );
    const impulses = isBroadband
      ? impulsesIn(event, plan, this.#slices.between(startSeconds, endSeconds), charge && samples, from, to)
      : undefined;
    const look = impulses ? { picture: null, impulses } : charge && samples && examine(event, plan, samples, from, to);
    const converted =
      (2.4 * event.durationSeconds * Math.max(5000, event.highHz - event.lowHz)) / MOST_SAMPLES.converted;
    charge?.(look ? Math.min(1, Math.max(LEAST_COST, converted, (to - from) / MOST_SAMPLES.raw)) : 0);
    return look;
  }
}
