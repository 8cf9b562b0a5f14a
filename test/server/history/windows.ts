import { makePlan } from '../../../core/plan/plan.ts';
import { DEFAULT_ANALYSIS } from '../../../core/model/analysis-settings.ts';
import { DEFAULT_DETECTION } from '../../../core/model/detection-settings.ts';

export const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];
/** A Monday, at midnight in UTC. */
export const EPOCH = Date.UTC(2026, 0, 5);
export const TUNING = { centerHz: 100e6, sampleRateHz: 1000, gainDb: 20 };
export const SOURCE = { kind: 'rtlsdr', label: 'RTL-SDR 1', simulated: false, adjustable: [], limits: {} };

const linear = (levelDb) => (levelDb === null ? 0 : 10 ** (levelDb / 10));
/** Every level is known to about 0.1 dB, and every share to about a point. */
const RELATIVE_ERROR = 0.011;

/** A closed window with the parts that history reads. Channels are `{ name, occupancy, powerDb }`. */
export function fakeWindow({
  startMs = EPOCH,
  seconds = 1,
  receiver = 'main',
  tuning = TUNING,
  powerDb = -30,
  spectrumDb = [-90, -80, -90, -90],
  channels = [],
  histogram = null,
  exceedances = [],
  levels = null,
  doubtful = 0,
  overstated = 0,
  quality = {},
  samples = seconds * tuning.sampleRateHz,
  ...fields
} = {}) {
  const observed = { seconds: samples / tuning.sampleRateHz, degreesOfFreedom: 15 };
  const level = (levelDb) => ({ ...observed, mean: linear(levelDb), standardError: RELATIVE_ERROR * linear(levelDb) });
  const share = (mean) => ({
    ...observed,
    mean,
    standardError: mean > 0 && mean < 1 ? 0.005 : 0,
    doubtful,
    overstated,
  });
  const mean = Float32Array.from(spectrumDb, (db) => (db === null && tuning.sweep ? NaN : linear(db)));
  const times = (factor) => mean.map((density) => factor * density);
  const spectrum = {
    ...observed,
    mean,
    standardError: times(RELATIVE_ERROR),
    traces: { maxDb: times(linear(8)) },
    peak: null,
  };
  const figures = {
    power: level(powerDb),
    peak: 10 * linear(powerDb),
    noiseFloor: level(-90),
    bandOccupancy: share(0.1),
    channels: channels.map(({ occupancy = 0, powerDb = -50 }) => ({
      power: level(powerDb),
      occupancy: share(occupancy),
      peak: linear(powerDb + 3),
    })),
    spectrum: samples > 0 ? spectrum : null,
    levels,
    apd: histogram && { histogram, tails: exceedances.map(share) },
  };
  const measurement = {
    receiver,
    start: new Date(startMs).toISOString(),
    durationSeconds: seconds,
    noiseFloor: { value: -90, low: -90.2, high: -89.8 },
    samples,
    unit: 'dBFS',
    spectrum: { startHz: 99e6, stepHz: 1000, db: spectrumDb },
    channels: channels.map(({ name, lowHz = 99e6 }) => ({ name, lowHz, highHz: lowHz + 12_500 })),
    quality: { clippedFraction: 0, droppedSamples: 0, flags: [], ...quality },
    ...fields,
  };
  return { measurement, plan: makePlan('cu8', tuning, DEFAULT_ANALYSIS, DEFAULT_DETECTION), figures };
}

/** The same results as if they came from a longer window: the counts grow, and with them the stored size. */
export function stretched(window, seconds) {
  const factor = Math.round(seconds / window.measurement.durationSeconds);
  const longer = (part) => ({ ...part, seconds });
  const { power, noiseFloor, bandOccupancy, channels, spectrum, levels, apd, peak } = window.figures;
  const counts = Float64Array.from(apd.histogram.counts, (count) => count * factor);
  const figures = {
    ...Object.fromEntries(
      Object.entries({ power, noiseFloor, bandOccupancy, spectrum, levels }).map(([name, part]) => [
        name,
        longer(part),
      ]),
    ),
    peak,
    channels: channels.map((channel) => ({
      ...channel,
      power: longer(channel.power),
      occupancy: longer(channel.occupancy),
    })),
    apd: { histogram: { ...apd.histogram, counts }, tails: apd.tails.map(longer) },
  };
  const measurement = { ...window.measurement, durationSeconds: seconds, samples: factor * window.measurement.samples };
  return { ...window, measurement, figures };
}
