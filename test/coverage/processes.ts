// Seeded random processes whose statistics are known in closed form, so that no truth here comes from a simulation.
import gammaCdf from '@stdlib/stats-base-dists-gamma-cdf';
import normalCdf from '@stdlib/stats-base-dists-normal-cdf';
import { Random } from '../../core/random.ts';

const range = (count) => Array.from({ length: count }, (_, k) => k);
const total = (terms) => terms.reduce((sum, term) => sum + term, 0);
const poisson = (mean, count) =>
  range(count).map((k) => range(k).reduce((p, j) => (p * mean) / (j + 1), Math.exp(-mean)));

/** A function that adds complex Gaussian noise of a given power to a sample. `pole` makes it narrowband. */
function gaussian(random, pole = 0) {
  const addWhite = (sample, power) => {
    const radius = Math.sqrt(power * random.exponential());
    const angle = 2 * Math.PI * random.uniform();
    sample[0] += radius * Math.cos(angle);
    sample[1] += radius * Math.sin(angle);
  };
  if (pole === 0) return addWhite;
  const state = new Float64Array(2);
  addWhite(state, 1);
  return (sample, power) => {
    state[0] *= pole;
    state[1] *= pole;
    addWhite(state, 1 - pole * pole);
    sample[0] += Math.sqrt(power) * state[0];
    sample[1] += Math.sqrt(power) * state[1];
  };
}

/** The chance that power exceeds a level, for Gaussian samples whose own power is one of `[share, power]`. */
const mixture = (parts) => (level) => total(parts.map(([share, power]) => share * Math.exp(-level / power)));

// Each process has `sampler(random)`, which gives a function that adds the nth sample to [I, Q];
// `exceedance(level)`; and `covariance(lag)`, which is real about the frequency `cyclesPerSample`.

export const white = (power = 1e-2) => ({
  name: 'white',
  isGaussian: true,
  sampler(random) {
    const noise = gaussian(random);
    return (sample) => noise(sample, power);
  },
  exceedance: mixture([[1, power]]),
  covariance: (lag) => (lag === 0 ? power : 0),
});

/** Its power has correlation time (1 + pole²) / (1 − pole²) samples. */
export const narrowband = (correlationSamples = 25, power = 1e-2) => {
  const pole = Math.sqrt((correlationSamples - 1) / (correlationSamples + 1));
  return {
    name: 'narrowband',
    isGaussian: true,
    sampler(random) {
      const noise = gaussian(random, pole);
      return (sample) => noise(sample, power);
    },
    exceedance: mixture([[1, power]]),
    covariance: (lag) => power * pole ** lag,
  };
};

export const tone = (tonePower = 3e-2, noisePower = 1e-2, cyclesPerSample = 0.1234) => ({
  name: 'tone',
  cyclesPerSample,
  sampler(random) {
    const noise = gaussian(random);
    return (sample, n) => {
      const angle = 2 * Math.PI * cyclesPerSample * n;
      noise(sample, noisePower);
      sample[0] += Math.sqrt(tonePower) * Math.cos(angle);
      sample[1] += Math.sqrt(tonePower) * Math.sin(angle);
    };
  },
  // Rice's law, as a Poisson mixture of gamma laws.
  exceedance: (level) =>
    total(poisson(tonePower / noisePower, 30).map((share, k) => share * (1 - gammaCdf(level, k + 1, 1 / noisePower)))),
  covariance: (lag) => tonePower + (lag === 0 ? noisePower : 0),
});

/** TR-09-458 §3.2.4: rectangular pulses of independent complex Gaussian heights, here over a floor of noise. */
export const pulses = ({ period = 100, width = 30, pulsePower = 1e-2, noisePower = 1e-4 } = {}) => {
  const duty = width / period;
  return {
    name: 'pulses',
    period,
    sampler(random) {
      const noise = gaussian(random);
      const height = new Float64Array(2);
      return (sample, n) => {
        if (n % period < 1) noise(height.fill(0), pulsePower);
        if (n % period < width) sample.set(height);
        noise(sample, noisePower);
      };
    },
    exceedance: mixture([
      [duty, pulsePower + noisePower],
      [1 - duty, noisePower],
    ]),
    covariance: (lag) => (pulsePower * Math.max(0, width - lag)) / period + (lag === 0 ? noisePower : 0),
    /** In degrees, for a window that starts at this sample, and for orders before the first null. */
    cyclicPhase: (order, start) => (360 * order * (start - (width - 1) / 2)) / period,
    cyclicMean: (order) =>
      order === 0
        ? duty * pulsePower + noisePower
        : Math.abs((pulsePower * Math.sin(Math.PI * order * duty)) / (period * Math.sin((Math.PI * order) / period))),
  };
};

/** Middleton's class A: `index` impulses overlap on average, and the Gaussian floor has `ratio` of their power. */
export const classA = ({ index = 0.005, ratio = 0.1, power = 1e-3 } = {}) => {
  const parts = poisson(index, 6).map((share, k) => [share, (power * (k / index + ratio)) / (1 + ratio)]);
  return {
    name: 'class A',
    sampler(random) {
      const noise = gaussian(random);
      return (sample) => {
        let k = 0;
        let rest = random.uniform();
        while (k < parts.length - 1 && (rest -= parts[k][0]) > 0) k++;
        noise(sample, parts[k][1]);
      };
    },
    exceedance: mixture(parts),
    covariance: (lag) => (lag === 0 ? power : 0),
  };
};

/** A noise-like signal in part of the band, keyed on and off for exponentially distributed times. */
export const onOff = ({ onSamples = 300, offSamples = 700, signalPower = 1e-2, noisePower = 1e-3 } = {}) => {
  const duty = onSamples / (onSamples + offSamples);
  const pole = 0.7;
  return {
    name: 'on/off',
    sampler(random) {
      const [noise, signal] = [gaussian(random), gaussian(random, pole)];
      let isOn = random.uniform() < duty;
      return (sample) => {
        if (random.uniform() < 1 / (isOn ? onSamples : offSamples)) isOn = !isOn;
        noise(sample, noisePower);
        if (isOn) signal(sample, signalPower);
      };
    },
    exceedance: mixture([
      [duty, signalPower + noisePower],
      [1 - duty, noisePower],
    ]),
    // The signal's filter rests while it is off, so only an unbroken burst is correlated, to within 0.001%.
    covariance: (lag) => signalPower * duty * (pole * (1 - 1 / onSamples)) ** lag + (lag === 0 ? noisePower : 0),
  };
};

/** White noise of under one step of an RTL-SDR's converter. */
export const quantised = (deviationSteps = 0.8) => {
  const codes = range(12).map((k) => ({
    square: ((k + 0.5) / 127.5) ** 2,
    share: 2 * (normalCdf(k + 1, 0, deviationSteps) - normalCdf(k, 0, deviationSteps)),
  }));
  const steps = codes.flatMap((i) => codes.map((q) => ({ power: i.square + q.square, share: i.share * q.share })));
  return {
    ...white(2 * (deviationSteps / 127.5) ** 2),
    name: '8-bit',
    isGaussian: false,
    format: 'cu8',
    exceedance: (level) => total(steps.map(({ power, share }) => (power > level ? share : 0))),
    covariance: (lag) => (lag === 0 ? total(steps.map(({ power, share }) => power * share)) : 0),
  };
};

export const PROCESSES = [white(), narrowband(), tone(), pulses(), classA(), onOff(), quantised()];

/** Another process through a gain that wanders by `deviationDb` RMS, with a 1/f spectrum over 14 octaves from 512 samples up. */
export const flickering = (process, deviationDb = 0.2) => ({
  name: `${process.name}, 1/f gain`,
  sampler(random) {
    const inner = process.sampler(random);
    const poles = range(14).map((octave) => Math.exp(-(2 ** -(octave + 1))));
    const states = poles.map(() => random.normal());
    let gain;
    return (sample, n) => {
      if (n % 256 === 0) {
        poles.forEach((pole, k) => (states[k] = pole * states[k] + Math.sqrt(1 - pole * pole) * random.normal()));
        gain = 10 ** ((deviationDb * total(states)) / Math.sqrt(states.length) / 20);
      }
      inner(sample, n);
      sample[0] *= gain;
      sample[1] *= gain;
    };
  },
  covariance: (lag) => process.covariance(lag) * Math.exp(((deviationDb * Math.LN10) / 10) ** 2 / 2),
});

/** As `onOff`, but white, and with spells that follow Pareto's law: under a `shape` of 2, their variance is infinite. */
export const pareto = (
  shape = 1.4,
  { onSamples = 300, offSamples = 700, signalPower = 1e-2, noisePower = 1e-3 } = {},
) => ({
  name: `Pareto ${shape}`,
  sampler(random) {
    const noise = gaussian(random);
    let [isOn, left] = [false, 0];
    return (sample) => {
      for (
        left--;
        left < 0;
        left += (isOn ? onSamples : offSamples) * (1 - 1 / shape) * Math.exp(random.exponential() / shape)
      )
        isOn = !isOn;
      noise(sample, noisePower + (isOn ? signalPower : 0));
    };
  },
  covariance: () => noisePower + (signalPower * onSamples) / (onSamples + offSamples),
});

export const DRIFTING = [flickering(white()), flickering(narrowband()), pareto(1.2), pareto(1.5)];

export function realise(process, count, seed) {
  const next = process.sampler(new Random(seed));
  const [i, q] = [new Float64Array(count), new Float64Array(count)];
  const sample = new Float64Array(2);
  for (let n = 0; n < count; n++) {
    sample[0] = sample[1] = 0;
    next(sample, n);
    i[n] = sample[0];
    q[n] = sample[1];
  }
  return { i, q };
}
