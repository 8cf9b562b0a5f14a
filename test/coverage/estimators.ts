// The rows of the coverage table: what to read from a Measurement, and its truth for a process.
import { taperWeights } from '../../core/plan/taper.ts';
import { RATE_HZ } from './measure.ts';

const FFT_SIZE = 256;
const db = (power) => 10 * Math.log10(power);

export function trueQuantile(process, exceedance) {
  let [low, high] = [1e-12, 1e3];
  while (high / low > 1 + 1e-9) {
    const middle = Math.sqrt(low * high);
    if (process.exceedance(middle) > exceedance) low = middle;
    else high = middle;
  }
  return high;
}

/** What a Welch average expects: the transform of the covariance under the taper's own (§5.2.1). In dB. */
export function trueSpectrum(process, taper = 'hann') {
  const weights = taperWeights(taper, FFT_SIZE);
  const tapered = Array.from(weights, (_, lag) => {
    const overlap = weights.subarray(lag).reduce((sum, weight, n) => sum + weight * weights[n], 0);
    return (lag === 0 ? 1 : 2) * overlap * process.covariance(lag);
  });
  return tapered.map((_, bin) => {
    const angle = 2 * Math.PI * (bin / FFT_SIZE - 0.5 - (process.cyclesPerSample ?? 0));
    return db(tapered.reduce((sum, term, lag) => sum + term * Math.cos(angle * lag), 0) / RATE_HZ);
  });
}

function trueRayleighDeparture(process) {
  const steps = 20_000;
  const step = Math.sqrt(trueQuantile(process, 1e-10)) / steps;
  let meanEnvelope = 0;
  for (let k = 0.5; k < steps; k++) meanEnvelope += step * process.exceedance((k * step) ** 2);
  return db(((process.covariance(0) / meanEnvelope ** 2) * Math.PI) / 4);
}

export const binsOf = ({ db, lowDb, highDb }) => db.map((value, k) => ({ value, low: lowDb[k], high: highDb[k] }));

const strongestBin = (process) => Math.round((0.5 + (process.cyclesPerSample ?? 0)) * FFT_SIZE);
const meanPower = (process) => [db(process.covariance(0))];
const ORDERS = [0, 1, 2, 3, 4];
const cyclicMeans = (process) => process.cyclicMean && ORDERS.map(process.cyclicMean);
/** A missed period counts as a miss. */
const ordersOf = (means) => ORDERS.map((order) => means?.[order] ?? { value: NaN, low: NaN, high: NaN });

const PHASE_ORDERS = [1, 2];
const phases = (process) => process.cyclicPhase && PHASE_ORDERS.map(() => 0);
/** Less the true phase, which differs from window to window. */
const phasesOf = ({ cyclic, offsetSeconds }, field, process) =>
  PHASE_ORDERS.map((order) => {
    const { value, low, high } = cyclic?.[field][order].phaseDegrees ?? { value: NaN, low: NaN, high: NaN };
    const miss = value - process.cyclicPhase(order, Math.round(offsetSeconds * RATE_HZ));
    const shift = miss - 360 * Math.round(miss / 360) - value;
    return { value: value + shift, low: low === null ? null : low + shift, high: high === null ? null : high + shift };
  });

/**
 * `truth` gives nothing where a row does not apply. `resolution` is the least scatter that a width is held against.
 * Where an estimate `isBiased`, and its interval allows for that, its scatter is taken about the truth.
 */
export const ESTIMATORS = [
  { name: 'dense mean', truth: meanPower, read: ({ power }) => [power.dense] },
  { name: 'sparse mean', truth: meanPower, read: ({ power }) => [power.sparse] },
  { name: 'spectrum, every bin', truth: trueSpectrum, read: ({ spectrum }) => binsOf(spectrum) },
  {
    name: 'spectrum, peak bin',
    truth: (process) => [trueSpectrum(process)[strongestBin(process)]],
    read: ({ spectrum }, process) => [binsOf(spectrum)[strongestBin(process)]],
  },
  ...[0.9, 0.5, 0.368, 0.1, 0.01, 0.001, 0.0001].map((exceedance) => ({
    name: `APD at ${exceedance}`,
    truth: (process) => [db(trueQuantile(process, exceedance))],
    read: ({ apd }) => apd.quantiles.filter((quantile) => quantile.exceedance === exceedance),
    resolution: 0.034,
  })),
  {
    name: 'impulsive share',
    truth(process) {
      const share = process.exceedance(10 ** 1.3 * trueQuantile(process, Math.exp(-1)));
      return share > 1e-4 ? [share] : undefined;
    },
    read: ({ apd }) => [apd.impulsiveShare],
  },
  {
    name: 'departure from Rayleigh',
    truth: (process) => [trueRayleighDeparture(process)],
    read: ({ apd }) => [apd.rayleighDepartureDb],
  },
  { name: 'cyclic means, dense', truth: cyclicMeans, read: ({ cyclic }) => ordersOf(cyclic?.means) },
  { name: 'cyclic means, sparse', truth: cyclicMeans, read: ({ cyclic }) => ordersOf(cyclic?.sparseMeans) },
  {
    name: 'phases, dense',
    truth: phases,
    isBiased: true,
    read: (measurement, process) => phasesOf(measurement, 'means', process),
  },
  {
    name: 'phases, sparse',
    truth: phases,
    read: (measurement, process) => phasesOf(measurement, 'sparseMeans', process),
  },
];
