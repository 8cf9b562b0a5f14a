// Signals of the nine kinds with random parameters, in noise. Each has a mean power of 1 while it is on.
import { Random } from '../../core/random.ts';
import { encodeSamples } from './signals.ts';

const TURN = 2 * Math.PI;
const tabulate = (count, valueAt) => {
  const values = new Float64Array(count);
  for (let n = 0; n < count; n++) values[n] = valueAt(n);
  return values;
};
const rms = (values) => Math.sqrt(values.reduce((sum, value) => sum + value * value, 0) / values.length);
const sinc = (x) => (x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x));

function rootRaisedCosine(t, rollOff) {
  const x = Math.abs(t) < 1e-6 || Math.abs(Math.abs(4 * rollOff * t) - 1) < 1e-6 ? t + 1e-4 : t;
  const top = Math.sin(Math.PI * x * (1 - rollOff)) + 4 * rollOff * x * Math.cos(Math.PI * x * (1 + rollOff));
  return top / (Math.PI * x * (1 - (4 * rollOff * x) ** 2));
}

const PULSES = {
  square: (t) => Number(t >= -0.5 && t < 0.5),
  gaussian: (bt) => (t) => (Math.tanh(6 * bt * (t + 0.5)) - Math.tanh(6 * bt * (t - 0.5))) / 2,
  raisedCosine: (t) => (sinc(t) * Math.cos(0.2 * Math.PI * t)) / (1 - (0.4 * t) ** 2 || 1e-9),
};

class Maker {
  constructor(seed, rateHz, count) {
    Object.assign(this, { random: new Random(seed), rateHz, count });
  }

  between = (low, high) => low * (high / low) ** this.random.uniform();
  pick = (...choices) => choices[Math.floor(this.random.uniform() * choices.length)];
  symbols = (baud, make) =>
    Array.from({ length: Math.ceil((this.count * baud) / this.rateHz) + 16 }, (_, k) => make(k));

  shaped(symbols, baud, pulse, reach = 5) {
    const table = tabulate(128 * reach + 1, (k) => pulse(k / 64 - reach + 1e-7));
    return tabulate(this.count, (n) => {
      const at = (n * baud) / this.rateHz + reach;
      let sum = 0;
      for (let k = Math.ceil(at - reach); k < at + reach; k++)
        sum += symbols[k] * table[Math.round(64 * (at - k + reach))];
      return sum;
    });
  }

  /** Gaussian, and flat over this bandwidth about 0 Hz. */
  noise(bandwidthHz) {
    const part = () =>
      this.shaped(
        this.symbols(bandwidthHz, () => this.random.normal()),
        bandwidthHz,
        (t) => rootRaisedCosine(t, 0.15),
      );
    return { i: part(), q: part() };
  }

  /** An analytic signal whose real part has an RMS of 1. */
  sound(kind) {
    const { rateHz, count } = this;
    const wander = (hertz) =>
      this.shaped(
        this.symbols(hertz, () => this.random.normal()),
        hertz,
        PULSES.gaussian(0.4),
        3,
      );
    let [i, q] = [new Float64Array(count), new Float64Array(count)];
    const addTone = (hertz, amplitude, bend) => {
      for (let n = 0, phase = TURN * this.random.uniform(); n < count; n++) {
        phase += (TURN * hertz * (bend ? 1 + 0.08 * bend[n] : 1)) / rateHz;
        i[n] += amplitude * Math.cos(phase);
        q[n] += amplitude * Math.sin(phase);
      }
    };
    if (kind === 'tone') addTone(this.between(400, 2500), 1);
    if (kind === 'tones')
      for (let k = 0; k < 4; k++) addTone(this.between(300 + 600 * k, 800 + 600 * k), this.between(0.5, 1));
    if (kind === 'voice') {
      const [pitchHz, bend, formantHz] = [this.between(110, 240), wander(5), this.between(500, 900)];
      for (let hertz = pitchHz * Math.ceil(300 / pitchHz); hertz < 2700; hertz += pitchHz) {
        addTone(hertz, 1 / Math.hypot(1, (hertz - formantHz) / 300) + 0.3 / Math.hypot(1, (hertz - 2000) / 300), bend);
      }
    }
    if (kind === 'hiss' || kind === 'babble') ({ i, q } = moved(this.noise(2400), 1600 / rateHz));
    const loudness =
      kind === 'voice' || kind === 'babble' ? wander(8).map((level) => Math.max(0.03, 0.6 + 0.6 * level)) : null;
    if (loudness) [i, q] = [i, q].map((values) => values.map((value, n) => value * loudness[n]));
    const size = rms(i);
    return { i: i.map((value) => value / size), q: q.map((value) => value / size) };
  }

  swung(hertz) {
    let phase = 0;
    const phases = hertz.map((each) => (phase += (TURN * each) / this.rateHz));
    return { i: phases.map(Math.cos), q: phases.map(Math.sin) };
  }

  real = (i) => ({ i, q: new Float64Array(this.count) });
}

function moved({ i, q }, cycles) {
  const [re, im] = [Math.cos, Math.sin].map((part) => tabulate(i.length, (n) => part(TURN * cycles * n)));
  return { i: i.map((value, n) => value * re[n] - q[n] * im[n]), q: q.map((value, n) => value * re[n] + i[n] * im[n]) };
}

const MAKERS = {
  carrier(m) {
    const drift = m.pick(0, m.between(5, 200));
    return {
      ...m.swung(tabulate(m.count, (n) => (drift * n) / m.rateHz)),
      bandwidthHz: m.pick(1000, 3000),
      label: `drift ${drift.toFixed(0)}`,
    };
  },
  ook(m) {
    const [baud, code] = [m.between(30, 10_000), m.pick('plain', 'manchester', 'width')];
    let bit = 0;
    const coders = {
      plain: () => m.pick(0, 1),
      manchester: (k) => (k % 2 ? 1 - bit : (bit = m.pick(0, 1))),
      width: (k) => [1, m.pick(0, 1), 0][k % 3],
    };
    const keying = m.shaped(m.symbols(baud, coders[code]), baud, m.pick(PULSES.square, PULSES.gaussian(1.5)), 1);
    return { ...m.real(keying), power: 1, bandwidthHz: Math.max(500, 2 * baud), label: `${code} ${baud.toFixed(0)}` };
  },
  am(m) {
    const [kind, depth] = [m.pick('tone', 'tones', 'voice', 'babble', 'hiss'), m.between(0.3, 0.95)];
    const scale = kind === 'tone' ? depth / Math.SQRT2 : depth / 2.5;
    return {
      ...m.real(m.sound(kind).i.map((value) => Math.max(0, 1 + scale * value))),
      bandwidthHz: 6000,
      label: `${kind} ${depth.toFixed(2)}`,
    };
  },
  ssb(m) {
    const [kind, side] = [m.pick('voice', 'babble', 'voice', 'babble', 'tones'), m.pick(1, -1)];
    const { i, q } = m.sound(kind);
    return { i, q: q.map((value) => side * value), bandwidthHz: 2700, label: kind };
  },
  fm(m) {
    const [kind, deviationHz, squelchHz] = [
      m.pick('tone', 'tones', 'voice', 'babble', 'hiss'),
      m.pick(2500, 5000, 25_000),
      m.pick(0, m.between(67, 250)),
    ];
    const sound = m.sound(kind).i.map((value) => (kind === 'tone' ? value / Math.SQRT2 : Math.tanh(0.5 * value)));
    const hertz = sound.map((value, n) => deviationHz * (value + 0.12 * Math.sin((TURN * squelchHz * n) / m.rateHz)));
    return {
      ...m.swung(hertz),
      bandwidthHz: 2 * (deviationHz + 3000),
      label: `${kind} ${deviationHz} ${squelchHz.toFixed(0)}`,
    };
  },
  fsk(m) {
    const [baud, levels, shape] = [m.between(300, 20_000), m.pick(2, 2, 4), m.pick('square', 'gaussian', 'raised')];
    const index = levels === 2 ? m.between(0.5, 3) : m.between(0.25, 1);
    const pulse = { square: PULSES.square, gaussian: PULSES.gaussian(0.5), raised: PULSES.raisedCosine }[shape];
    const symbols = m.symbols(baud, () => (levels === 2 ? m.pick(-1, 1) : m.pick(-3, -1, 1, 3)) * index * (baud / 2));
    return {
      ...m.swung(m.shaped(symbols, baud, pulse)),
      bandwidthHz: baud * (1 + index * (levels - 1)),
      label: `${levels} ${shape} ${baud.toFixed(0)} h${index.toFixed(2)}`,
    };
  },
  psk(m) {
    const [baud, phases, rollOff] = [m.between(1200, 40_000), m.pick(2, 4, 4, 8), m.pick(0, 0.22, 0.35, 0.5)];
    const angles = m.symbols(baud, () => (TURN * Math.floor(phases * m.random.uniform())) / phases);
    const pulse = rollOff ? (t) => rootRaisedCosine(t, rollOff) : PULSES.square;
    const [i, q] = [Math.cos, Math.sin].map((part) => m.shaped(angles.map(part), baud, pulse));
    return { i, q, bandwidthHz: baud * (1 + (rollOff || 1)), label: `${phases} ${rollOff} ${baud.toFixed(0)}` };
  },
  chirp(m) {
    const [bandwidthHz, chips, isLora] = [m.between(8000, 62_500), 2 ** m.pick(7, 8, 9, 10), m.pick(true, false)];
    const shifts = m.symbols(bandwidthHz / chips, () => (isLora ? m.random.uniform() : 0));
    const hertz = tabulate(m.count, (n) => {
      const at = (n * bandwidthHz) / chips / m.rateHz;
      return bandwidthHz * (((at + shifts[Math.floor(at)]) % 1) - 0.5);
    });
    return { ...m.swung(hertz), bandwidthHz, label: `${bandwidthHz.toFixed(0)} ${chips} ${isLora}` };
  },
  'noise-like'(m) {
    const bandwidthHz = m.between(8000, 80_000);
    return { ...m.noise(bandwidthHz), bandwidthHz, label: bandwidthHz.toFixed(0) };
  },
};

export const KINDS = Object.keys(MAKERS);
export const TRIAL_RATE_HZ = 250_000;

/** One transmission as cs16, after and before some silence. The SNR is in its own bandwidth. */
export function transmission(kind, seed, { snrDb = 15, seconds = 0.6 } = {}) {
  const [lead, count] = [0.3 * TRIAL_RATE_HZ, Math.round(seconds * TRIAL_RATE_HZ)];
  const maker = new Maker(1000 * KINDS.indexOf(kind) + 7919 * seed, TRIAL_RATE_HZ, count);
  const { bandwidthHz, label, power, ...wave } = MAKERS[kind](maker);
  const offsetHz = maker.pick(1, -1) * maker.between(50_000, 70_000);
  const { i, q } = moved(wave, offsetHz / TRIAL_RATE_HZ);
  const deviation = 0.005;
  const noiseInBand = (2 * deviation ** 2 * bandwidthHz) / TRIAL_RATE_HZ;
  const amplitude = Math.sqrt((noiseInBand * 10 ** (snrDb / 10)) / (power ?? rms(i) ** 2 + rms(q) ** 2));
  const [noisyI, noisyQ] = [i, q].map((values) =>
    tabulate(lead + count + lead / 3, (n) => amplitude * (values[n - lead] ?? 0) + deviation * maker.random.normal()),
  );
  return { bytes: encodeSamples(noisyI, noisyQ, 'cs16'), offsetHz, bandwidthHz, label };
}
