// What ten times the usual channels, emitters and history cost, as ratios of CPU time. It exits with 1 over ten. [--rounds 3]
import { readFileSync } from 'node:fs';
import { analyseSamples } from '../../core/analysers/dwell/analyse-samples.ts';
import { Random } from '../../core/random.ts';
import { DEMO_TUNING } from '../../drivers/demo/scene.ts';
import { Simulation } from '../server/history/simulation.ts';
import { DAY, EPOCH } from '../server/history/windows.ts';
import { planOf } from '../support/analysis.ts';
import { described, every, newRegister, play } from '../support/emitters.ts';
import { benchFolder, cpuSeconds, flags, median, writeScene } from './measure.ts';

const { rounds } = flags({ rounds: 3 });
const [sampleRateHz, { centerHz }] = [2.4e6, DEMO_TUNING];
const bytes = readFileSync(writeScene(benchFolder(), { sampleRateHz, sampleCount: 10 * sampleRateHz }));

/** Ten seconds of samples, and their Measurements as JSON. */
function withChannels(count) {
  const channels = Array.from({ length: count }, (_, k) => {
    const lowHz = centerHz - 1e6 + (2e6 * k) / count;
    return { name: `channel ${k}`, lowHz, highHz: lowHz + 10e3 };
  });
  const plan = planOf({ format: 'cs8', sampleRateHz, centerHz, windowSeconds: 1, detection: { channels } });
  return () => analyseSamples(bytes, plan, { window: ({ measurement }) => JSON.stringify(measurement) });
}

/** An hour of sensors, each with its own period, and then their descriptions. */
function withEmitters(count) {
  const [random, until] = [new Random(1), 3600];
  const sent = Array.from({ length: count }, (_, k) =>
    every(30 + 60 * random.uniform(), { at: 30 * random.uniform(), until, hz: 410e6 + 40e3 * k, seconds: 0.05 }),
  ).flat();
  return () => {
    const register = newRegister();
    play(register, sent, { to: until, band: { lowHz: 400e6, highHz: 440e6 } });
    described(register);
  };
}

/** A further day is stored, and all of it is read. */
function withHistory(days) {
  const history = new Simulation(benchFolder());
  const channels = Array.from({ length: 20 }, (_, k) => ({ name: `channel ${k}`, occupancy: 0.1 }));
  let toMs = EPOCH + days * DAY;
  history.run(EPOCH, toMs, 900, () => ({ channels }));
  return () => {
    history.run(toMs, (toMs += DAY), 900, () => ({ channels }));
    history.pages({ toMs });
    history.text({ kind: 'hourly', toMs });
  };
}

const loads = { channels: [20, withChannels], emitters: [50, withEmitters], 'days of history': [10, withHistory] };
const rows = Object.entries(loads).map(([name, [usual, prepare]]) => {
  const works = [prepare(usual), prepare(10 * usual)];
  works.forEach((work) => work());
  const ratios = Array.from({ length: Number(rounds) }, () => cpuSeconds(works[1]) / cpuSeconds(works[0]));
  return [`${10 * usual} ${name} against ${usual}`, Number(median(ratios).toFixed(1))];
});
console.table(Object.fromEntries(rows));
if (rows.some(([, ratio]) => ratio > 10)) process.exitCode = 1;
