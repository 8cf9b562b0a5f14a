import { makePlan } from '../../../core/plan/plan.ts';
import { DEFAULT_ANALYSIS } from '../../../core/model/analysis-settings.ts';
import { DEFAULT_DETECTION } from '../../../core/model/detection-settings.ts';

export const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];
/** A Monday, at midnight in UTC. */
export const EPOCH = Date.UTC(2026, 0, 5);
export const TUNING = { centerHz: 100e6, sampleRateHz: 1000, gainDb: 20 };
export const SOURCE = { kind: 'rtlsdr', label: 'RTL-SDR 1', simulated: false, adjustable: [], limits: {} };

const level = (value) => ({ value, low: value - 0.1, high: value + 0.1 });
const share = (value) => ({ value, low: Math.max(0, value - 0.01), high: Math.min(1, value + 0.01) });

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
  quantiles = [],
  quality = {},
  ...fields
} = {}) {
  const raised = (byDb) => spectrumDb.map((db) => (db === null ? null : db + byDb));
  const measurement = {
    receiver,
    start: new Date(startMs).toISOString(),
    durationSeconds: seconds,
    samples: seconds * tuning.sampleRateHz,
    unit: 'dBFS',
    confidence: 0.95,
    power: { dense: level(powerDb), peakDb: powerDb + 10 },
    spectrum: { startHz: 99e6, stepHz: 1000, db: spectrumDb, highDb: raised(0.1), maxDb: raised(8) },
    apd: { quantiles },
    noiseFloor: level(-90),
    bandOccupancy: share(0.1),
    channels: channels.map(({ name, occupancy = 0, powerDb = -50, lowHz = 99e6 }) => ({
      name,
      lowHz,
      highHz: lowHz + 12_500,
      power: level(powerDb),
      peakDb: powerDb + 3,
      occupancy: share(occupancy),
      busySeconds: occupancy * seconds,
      observedSeconds: seconds,
    })),
    quality: { clippedFraction: 0, droppedSamples: 0, flags: [], ...quality },
    ...fields,
  };
  return { measurement, plan: makePlan('cu8', tuning, DEFAULT_ANALYSIS, DEFAULT_DETECTION), histogram };
}
