import { fromDb, toDb } from '../../../core/units.ts';
import { demoScene, DEMO_TUNING } from '../../../drivers/demo/scene.ts';
import { band, channelOf, covers, eventsOf, FLOOR_DB, watchEmitters, watchScene } from './scenes.ts';

// Measurements against known truth. The tests run them briefly, and the benchmark at length.

const mean = (values) => values.reduce((sum, value) => sum + Number(value), 0) / values.length;

export const DUTIES = [0.01, 0.05, 0.2, 0.5, 0.8, 0.95, 1];

/** One channel of random traffic for each duty, whose spells average 10 ms or more. Coverage is of the process's own long-run occupancy and power. */
export function occupancyTrial({ seconds, cycleSeconds, snrDb, sampleRateHz = 250e3, fftSize = 256, seed = 1 }) {
  const emitters = DUTIES.map((duty, k) => {
    const meanOnSeconds = Math.max(0.01, duty * cycleSeconds, (0.01 * duty) / (1 - duty));
    const keying = { kind: 'random', meanOnSeconds, meanOffSeconds: meanOnSeconds * (1 / duty - 1) };
    return band(`${duty}`, sampleRateHz * (0.11 * k - 0.38), 12.5e3, snrDb, duty < 1 ? keying : undefined);
  });
  const channels = emitters.map((emitter) => channelOf({ ...emitter, bandwidthHz: 16e3 }));
  const options = { sampleRateHz, fftSize, windowSeconds: 1, detection: { channels }, scene: { seed } };
  const { windows, scene } = watchEmitters(emitters, seconds, options);
  return DUTIES.map((duty, k) => {
    const figures = windows.map((window) => window.channels[k]);
    const errors = figures.map(({ occupancy }, at) => occupancy.value - scene.occupancy(channels[k], at, at + 1));
    const powerDb = toDb(duty * fromDb(emitters[k].powerDb) + 16e3 * fromDb(FLOOR_DB));
    return {
      duty,
      bias: mean(errors),
      worstError: Math.max(...errors.map(Math.abs)),
      coverage: mean(figures.map(({ occupancy }) => covers(occupancy, duty))),
      halfWidth: mean(figures.map(({ occupancy }) => (occupancy.high - occupancy.low) / 2)),
      powerCoverage: mean(figures.map(({ power }) => covers(power, powerDb))),
    };
  });
}

/** Bursts of 5 ms at 10 dB in their own bandwidth, at every phase of the slices. */
export function burstTrial({ seconds, bandwidthHz, sampleRateHz = 2.4e6, seed = 1 }) {
  const emitters = [-0.31, -0.12, 0.1, 0.33].map((offset, k) => {
    const keying = { kind: 'periodic', periodSeconds: 0.0613, onSeconds: 0.005, offsetSeconds: 0.002 + 0.015 * k };
    return band(`${k}`, offset * sampleRateHz, bandwidthHz, 10, keying);
  });
  const { events, scene } = watchEmitters(emitters, seconds, { sampleRateHz, scene: { seed } });
  const bursts = scene.emissions(0, seconds).filter(({ endSeconds }) => endSeconds < seconds - 0.002);
  const counts = bursts.map((burst) => eventsOf(burst, events).length);
  return { bursts: bursts.length, found: mean(counts.map((n) => n > 0)), once: mean(counts.map((n) => n === 1)) };
}

/** Ways to keep half of the band busy all the time, as [centre, width] in shares of the sample rate. */
export const HALF_BUSY = {
  'one block in the middle': [[0, 0.5]],
  'one block at the side': [[0.2, 0.5]],
  'four blocks': [-0.3, -0.1, 0.1, 0.3].map((centre) => [centre, 0.125]),
  'every other channel': Array.from({ length: 20 }, (_, k) => [0.048 * (k - 9.5), 0.025]),
};

export function floorTrial({ blocks, snrDb, seconds, passband = 'receiver', sampleRateHz = 1e6, seed = 1 }) {
  const emitters = blocks.map(([at, width], k) => band(`${k}`, at * sampleRateHz, width * sampleRateHz, snrDb));
  const { windows, generator } = watchEmitters(emitters, seconds, { sampleRateHz, scene: { passband, seed } });
  const { noiseFloor, bins } = windows[0];
  const truth = bins.floorDb.map((_, bin) => toDb(generator.floorDensity((bin / 1024 - 0.5) * sampleRateHz)));
  const medianDb = truth.toSorted((a, b) => a - b)[512];
  const binErrorsDb = bins.floorDb.map((levelDb, bin) => levelDb - truth[bin]);
  return { errorDb: noiseFloor.value - medianDb, covered: covers(noiseFloor, medianDb), binErrorsDb };
}

/** The demo as it is served, with its passband, DC offset, impulses and 8-bit samples. */
export function demoTrial({ seconds, seed = 1 }) {
  const { scene, windows, generator, ...heard } = watchScene(demoScene(seed), seconds, {
    ...DEMO_TUNING,
    format: 'cs8',
    windowSeconds: 4,
  });
  const [rises, events] = [true, false].map((is) =>
    heard.events.filter(({ tags }) => tags.includes('broadband') === is),
  );
  const truths = scene
    .emissions(0, seconds)
    .filter(({ centerHz }) => Math.abs(centerHz - DEMO_TUNING.centerHz) < 1.2e6);
  const whole = truths.filter(({ startSeconds, endSeconds }) => endSeconds > 0.01 && startSeconds < seconds - 0.01);
  const matched = new Set(truths.flatMap((truth) => eventsOf(truth, events)));
  return {
    emissions: whole.length,
    rises,
    notOnce: whole.filter((truth) => eventsOf(truth, events).length !== 1),
    strays: events.filter((event) => !matched.has(event)),
    floorErrorDb: windows[0].noiseFloor.value - toDb(generator.floorDensity()),
  };
}

export function noiseTrial({ seconds, seed = 1, ...options }) {
  const scene = { seed, passband: 'receiver', dcOffset: 0.002 };
  const { events, windows } = watchEmitters([], seconds, { windowSeconds: 1, format: 'cs8', scene, ...options });
  return { events, occupancy: mean(windows.map(({ bandOccupancy }) => bandOccupancy.value)) };
}
