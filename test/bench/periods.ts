// How well periods are found in mixtures of random pulse trains. It counts, and times nothing.
import { Random } from '../../core/random.ts';
import { measure, RATE_HZ } from '../coverage/measure.ts';
import { realise, white } from '../coverage/processes.ts';

const [COUNT, TRIALS] = [2 ** 18, 100];
const random = new Random(Number(process.argv[2] ?? 10));
const noise = realise(white(1e-3), COUNT, 1);
const logUniform = (low, high) => low * (high / low) ** random.uniform();

/** Adds a train to the gains of the noise's power, and gives its period. A third of them have pulses of random heights. */
function addTrain(gains) {
  const period = logUniform(100, 25_000);
  const duty = Math.max(3 / period, logUniform(0.005, 0.5));
  const [gain, varies] = [logUniform(0.3, 10) / Math.sqrt(duty), random.uniform() < 1 / 3];
  for (let start = -period * random.uniform(); start < COUNT; start += period) {
    const height = gain * (varies ? 0.5 + random.uniform() : 1);
    for (let n = Math.max(0, Math.ceil(start)); n < Math.min(COUNT, start + duty * period); n++) gains[n] += height;
  }
  return period;
}

function verdictOn(period, truths) {
  const isWhole = (ratio) => ratio > 1.5 && ratio < 30 && Math.abs(ratio / Math.round(ratio) - 1) < 0.003;
  if (truths.some((truth) => Math.abs(period / truth - 1) < 0.005)) return 'right';
  if (truths.some((truth) => isWhole(period / truth))) return 'multiples';
  return truths.some((truth) => isWhole(truth / period)) ? 'harmonics' : 'others';
}

const rows = [1, 2, 3, 4].map((trains) => {
  const row = { trains: TRIALS * trains, right: 0, multiples: 0, harmonics: 0, others: 0 };
  for (let trial = 0; trial < TRIALS; trial++) {
    const gains = new Float64Array(COUNT).fill(1);
    const truths = Array.from({ length: trains }, () => addTrain(gains));
    const [i, q] = [noise.i, noise.q].map((part) => part.map((value, n) => value * Math.sqrt(gains[n])));
    const [{ periods }] = measure({ i, q }, { windowSamples: COUNT });
    for (const { periodSeconds } of periods) row[verdictOn(periodSeconds * RATE_HZ, truths)]++;
  }
  return [`${trains} at once`, row];
});
console.table(Object.fromEntries(rows));
