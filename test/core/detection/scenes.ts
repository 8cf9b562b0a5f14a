import { CellSummariser } from '../../../core/summaries/cell-summariser.ts';
import { cellFrom } from '../../../core/plan/cell-grid.ts';
import { LookBack } from '../../../core/plan/look-back.ts';
import { SliceJoiner } from '../../../core/analysers/dwell/slices.ts';
import { Detector } from '../../../core/detection/detector.ts';
import { SAMPLE_FORMATS } from '../../../core/model/sample-format.ts';
import { Scene, SceneGenerator } from '../../../drivers/demo/scene.ts';
import { planOf } from '../../support/analysis.ts';

export const FLOOR_DB = -98;

/** The power that gives this SNR in this bandwidth. */
export const powerAt = (snrDb, bandwidthHz) => FLOOR_DB + 10 * Math.log10(bandwidthHz) + snrDb;

export const during = (...spans) => ({
  kind: 'listed',
  spans: spans.map(([startSeconds, endSeconds]) => ({ startSeconds, endSeconds })),
});

export const band = (name, centerHz, bandwidthHz, snrDb, keying = undefined) => ({
  name,
  modulation: 'noise',
  centerHz,
  bandwidthHz,
  powerDb: powerAt(snrDb, bandwidthHz),
  keying,
});

export const carrier = (name, centerHz, powerDb, keying = undefined) => ({
  name,
  modulation: 'carrier',
  centerHz,
  powerDb,
  keying,
});

export const channelOf = ({ name, centerHz, bandwidthHz }) => ({
  name,
  lowHz: centerHz - bandwidthHz / 2,
  highHz: centerHz + bandwidthHz / 2,
});

/** A detector's context, and all that it is told. `events` holds the last word on each emission. */
export function listening(plan, origin = { offsetSeconds: 0, startMs: null }) {
  const heard = { reports: [], events: [], learned: [], windows: [] };
  const listener = {
    window: () => {},
    event(emission) {
      heard.reports.push(emission);
      heard.events[emission.sequence] = emission;
    },
    learned: (settings) => heard.learned.push(settings),
  };
  return { heard, context: { receiver: 'main', simulated: true, plan, origin, listener } };
}

/** Streams a scene through the real FFT and slicing into a Detector, in constant memory. */
export function watchScene(scene, seconds, { sampleRateHz = 1e6, ...options } = {}) {
  const plan = planOf({ sampleRateHz, ...options });
  const generator = new SceneGenerator(scene, plan.tuning, plan.format);
  const { heard, context } = listening(plan);
  const detector = new Detector(context);
  const slices = new SliceJoiner(plan, (slice) => detector.add(slice));
  const summariser = new CellSummariser(plan);
  const lookBack = new LookBack(plan);
  const { bytesPerSample } = SAMPLE_FORMATS[plan.format];
  const sampleCount = Math.round(seconds * sampleRateHz);
  let earlier = new Uint8Array(0);
  for (let index = 0; index < sampleCount;) {
    const cell = cellFrom(plan, index, index);
    cell.sampleCount = Math.min(cell.sampleCount, sampleCount - index);
    const history = earlier.subarray(earlier.length - lookBack.samplesBefore(cell) * bytesPerSample);
    const bytes = generator.read(cell.sampleCount);
    slices.add(summariser.summarise(cell, [history, bytes]));
    earlier = Buffer.concat([history, bytes]);
    index += cell.sampleCount;
    if (index % plan.windowSamples === 0 || index === sampleCount) heard.windows.push(detector.closeWindow());
  }
  detector.finish();
  return { ...heard, generator, scene };
}

export const watchEmitters = (emitters, seconds, { scene = {}, ...options } = {}) =>
  watchScene(new Scene({ floorDb: FLOOR_DB, ...scene, emitters }), seconds, options);

/** The events that overlap a true emission in time and frequency. */
export const eventsOf = (truth, events) =>
  events.filter(
    ({ offsetSeconds, durationSeconds, lowHz, highHz }) =>
      offsetSeconds < truth.endSeconds &&
      offsetSeconds + durationSeconds > truth.startSeconds &&
      lowHz <= truth.highHz &&
      highHz >= truth.lowHz,
  );

export const covers = ({ low, high }, truth) => (low ?? -Infinity) <= truth && truth <= (high ?? Infinity);
