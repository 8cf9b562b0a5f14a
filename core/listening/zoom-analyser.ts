import { FloatQueue } from '../kernels/float-queue.ts';
import { createPeriodograms, PERIODOGRAM_BYTES_PER_BIN } from '../kernels/periodograms.ts';
import { Workspace } from '../kernels/workspace.ts';
import type { Taper } from '../model/analysis-settings.ts';
import type { Frame } from '../model/frame.ts';
import type { Zoom } from '../model/zoom.ts';
import type { Plan } from '../plan/cell.ts';
import { taperWeights } from '../plan/taper.ts';
import { DownConverter } from '../summaries/down-conversion/down-converter.ts';
import { accumulate, ZoomAverage } from './zoom-average.ts';
import { type ZoomLayout, zoomLayoutOf, type ZoomRequest } from './zoom-layout.ts';

export interface ZoomListener {
  /** Without it, `zoom` is called only with whole averages, which share no segment. */
  frame?: (frame: Frame) => void;
  /** With frames, about once a second, with the average of the latest segments. */
  zoom: (zoom: Zoom) => void;
}

const FRAME_SECONDS = 1 / 25;
/** Long segments overlap further for the display, so that it still moves at least this often. */
const LONGEST_FRAME_SECONDS = 1 / 8;
const UPDATE_SECONDS = 1;

/** The periodogram of the first values of I and Q, lent until the next. */
type Transform = (i: Float32Array, q: Float32Array, scale: number) => Float32Array;

/** There are only a few sizes, and each has WebAssembly memory of its own, so all zooms of a thread share them. */
const transforms = new Map<string, Transform>();

function makeTransform(taper: Taper, size: number): Transform {
  const workspace = new Workspace((PERIODOGRAM_BYTES_PER_BIN + 16) * size);
  const periodograms = createPeriodograms(workspace, taperWeights(taper, size));
  const [segmentI, segmentQ] = [0, 1].map(() => workspace.allocate(Float32Array, size));
  return (i, q, scale) => {
    segmentI.set(i.subarray(0, size));
    segmentQ.set(q.subarray(0, size));
    periodograms.add(segmentI, segmentQ, 0, size, 1);
    return periodograms.takeSlice(scale);
  };
}

/** From a band's raw samples to a fine spectrum of a part of it. */
export class ZoomAnalyser {
  readonly #band: Plan;
  readonly #layout: ZoomLayout;
  readonly #listener: ZoomListener;
  readonly #converter: DownConverter;
  readonly #transform: Transform;
  readonly #strideSamples: number;
  readonly #i = new FloatQueue();
  readonly #q = new FloatQueue();
  readonly #frame: { sums: Float64Array; max: Float32Array; segments: number };
  #average: ZoomAverage;
  /** Both count from the last gap. */
  #segments = 0;
  #inputSamples = 0;
  #frames = 0;
  #isAfterGap = false;
  #secondsToUpdate = 0;

  constructor(request: ZoomRequest, band: Plan, listener: ZoomListener) {
    const layout = zoomLayoutOf(request, band.tuning);
    const { conversion, fftSize, grid } = layout;
    const key = `${band.analysis.taper} ${fftSize}`;
    this.#band = band;
    this.#layout = layout;
    this.#listener = listener;
    this.#converter = new DownConverter(conversion);
    this.#transform = transforms.get(key) ?? makeTransform(band.analysis.taper, fftSize);
    transforms.set(key, this.#transform);
    const longestStride = listener.frame ? LONGEST_FRAME_SECONDS * conversion.sampleRateHz : Infinity;
    this.#strideSamples = Math.min(fftSize / 2, 2 ** Math.max(0, Math.floor(Math.log2(longestStride))));
    this.#frame = { sums: new Float64Array(grid.binCount), max: new Float32Array(grid.binCount), segments: 0 };
    this.#average = new ZoomAverage(layout, band);
  }

  /** The next samples do not adjoin the last. No segment spans the gap, and the average goes on after it. */
  interrupt(): void {
    this.#converter.reset();
    this.#i.drop();
    this.#q.drop();
    this.#clearFrame();
    this.#segments = this.#inputSamples = 0;
    this.#isAfterGap = true;
  }

  /** Takes whole samples, and the Unix time of the first. */
  push(bytes: Uint8Array, sampleCount: number, startMs: number): void {
    const { conversion, fftSize, grid, firstBin } = this.#layout;
    const channel = this.#converter.pushBytes(this.#band.format, bytes);
    this.#i.append(channel.i);
    this.#q.append(channel.q);
    const runStartMs = startMs - (1000 * this.#inputSamples) / this.#band.tuning.sampleRateHz;
    this.#inputSamples += sampleCount;

    const [i, q] = [this.#i.values, this.#q.values];
    let at = 0;
    for (; at + fftSize <= i.length; at += this.#strideSamples) {
      const all = this.#transform(i.subarray(at), q.subarray(at), 1 / conversion.sampleRateHz);
      const density = all.subarray(firstBin, firstBin + grid.binCount);
      if ((this.#segments++ * this.#strideSamples) % (fftSize / 2) === 0) this.#addToAverage(density);
      if (this.#listener.frame) this.#addToFrame(density, runStartMs);
    }
    this.#i.drop(at);
    this.#q.drop(at);
  }

  #addToAverage(density: Float32Array): void {
    this.#average.add(density);
    this.#secondsToUpdate -= 1 / (2 * this.#layout.grid.stepHz);
    if (this.#listener.frame ? this.#secondsToUpdate > 0 : !this.#average.isFull) return;
    this.#listener.zoom(this.#average.estimate());
    this.#secondsToUpdate = UPDATE_SECONDS;
    if (!this.#listener.frame) this.#average = new ZoomAverage(this.#layout, this.#band);
  }

  #addToFrame(density: Float32Array, runStartMs: number): void {
    const { conversion, fftSize, grid } = this.#layout;
    const { sums, max } = this.#frame;
    accumulate(density, sums, max);
    const segments = ++this.#frame.segments;
    const strideSeconds = this.#strideSamples / conversion.sampleRateHz;
    if (segments * strideSeconds < FRAME_SECONDS) return;
    // A segment stands for the stride at its middle.
    const middleSamples = (conversion.spanSamples / conversion.decimation + fftSize - this.#strideSamples) / 2;
    const startSeconds = middleSamples / conversion.sampleRateHz + (this.#segments - segments) * strideSeconds;
    const [meanDb, maxDb] = [new Float32Array(grid.binCount), new Float32Array(grid.binCount)];
    for (let bin = 0; bin < grid.binCount; bin++) {
      meanDb[bin] = 10 * Math.log10(sums[bin] / segments);
      maxDb[bin] = 10 * Math.log10(max[bin]);
    }
    this.#listener.frame?.({
      sequence: this.#frames++,
      startMs: runStartMs + 1000 * startSeconds,
      durationSeconds: segments * strideSeconds,
      startHz: grid.startHz,
      stepHz: grid.stepHz,
      afterGap: this.#isAfterGap,
      meanDb,
      maxDb,
    });
    this.#isAfterGap = false;
    this.#clearFrame();
  }

  #clearFrame(): void {
    this.#frame.sums.fill(0);
    this.#frame.max.fill(0);
    this.#frame.segments = 0;
  }
}
