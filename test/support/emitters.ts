import { analyseSamples } from '../../core/analysers/dwell/analyse-samples.ts';
import { Register } from '../../core/emitters/register/register.ts';
import { Random } from '../../core/random.ts';
import { planOf } from './analysis.ts';
import { KINDS, transmission, TRIAL_RATE_HZ } from './modulations.ts';

export function newRegister(options = {}) {
  let count = 0;
  return new Register({
    receiver: 'main',
    learnSeconds: 3600,
    newId: () => `e${++count}`,
    channels: () => [],
    ...options,
  });
}

/** In order of frequency. */
export function described(register) {
  return register
    .listed()
    .map((entry) => register.describe(entry))
    .sort((a, b) => a.centerHz - b.centerHz);
}

/** The emitters in some samples, found on this thread. */
export function emittersIn(bytes, plan) {
  const register = newRegister();
  analyseSamples(bytes, plan, {
    window() {},
    event: (event, look) => register.hear(event.sequence, { ...event, unit: 'dBFS' }, look),
    progress: (progress) => register.advance(progress),
  });
  register.finish();
  return described(register);
}

/** What is said of the strongest emitter of each trial signal. */
export function modulationTrials(seeds, { kinds = KINDS, ...options } = {}) {
  const plan = planOf({ format: 'cs16', sampleRateHz: TRIAL_RATE_HZ });
  return kinds.flatMap((kind) =>
    seeds.map((seed) => {
      const { bytes, label } = transmission(kind, seed, options);
      const emitters = emittersIn(bytes, plan).sort((a, b) => b.peakDb - a.peakDb);
      return {
        kind,
        seed,
        label,
        said: emitters[0]?.modulation ?? null,
        evidence: emitters[0]?.evidence,
        emitters: emitters.length,
      };
    }),
  );
}

const BAND = { lowHz: 432.8e6, highHz: 435.2e6, binHz: 2343.75, sliceSeconds: 0.002, isSweep: false, confidence: 0.95 };
const START_MS = Date.UTC(2026, 0, 1);

/** A detector's event, from `{ at, seconds, hz, widthHz, db, tags }`. */
export function eventOf({ at, seconds, hz, widthHz = 12e3, db = -30, tags = [], open = false, peakHz = hz }) {
  const times = { start: new Date(START_MS + 1000 * at).toISOString(), offsetSeconds: at, durationSeconds: seconds };
  const edges = { lowHz: hz - widthHz / 2, highHz: hz + widthHz / 2, peakHz, occupiedBandwidthHz: widthHz };
  return { ...times, ...edges, peakDb: db, snrDb: db + 55, open, tags, unit: 'dBFS' };
}

/** Gives a register some transmissions as the detector would publish them. Returns the emitter that each was given last. */
export function play(register, transmissions, { from = 0, to, band = {} }) {
  const steps = [];
  transmissions.forEach((sent, sequence) => {
    const seconds = Math.min(sent.seconds, to - sent.at);
    if (sent.at < from || seconds <= 0) return;
    const publish = (age, changes) => {
      const drifted = sent.driftHz
        ? { hz: sent.hz + (sent.driftHz * age) / 2, widthHz: sent.widthHz + Math.abs(sent.driftHz) * age }
        : {};
      steps.push({
        at: sent.at + age + 0.05,
        sequence,
        look: sent.look,
        event: eventOf({ ...sent, ...drifted, seconds: age, ...changes }),
      });
    };
    for (let age = 0.1; age < seconds; age++) publish(age, { open: true });
    publish(seconds, seconds < sent.seconds ? { tags: [...(sent.tags ?? []), 'truncated'] } : {});
  });
  for (let at = from; at <= to; at += 0.25) steps.push({ at });
  const given = [];
  for (const { at, sequence, event, look } of steps.sort((a, b) => a.at - b.at)) {
    if (event) given[sequence] = register.hear(sequence, event, look);
    else
      register.advance({
        ...BAND,
        ...band,
        offsetSeconds: at,
        timeMs: START_MS + 1000 * at,
        watchedSeconds: at > from ? 0.25 : 0,
      });
  }
  return given;
}

/** Transmissions every `period` seconds. `vary` may change each. */
export function every(period, { at = 0, until, ...sent }, vary = () => ({})) {
  return Array.from({ length: Math.ceil((until - at) / period) }, (_, k) => ({
    ...sent,
    at: at + k * period,
    ...vary(k, at + k * period),
  }));
}

/** Seven transmitters: three sensors that drift with the day, two talkers, a beacon and a hopper that runs now and then. */
export function ordinaryTraffic(seed, until) {
  const random = new Random(seed);
  const scatter = (sent, at) => ({
    hz: sent.hz + 15e3 * Math.sin(at / 5000) * Number(sent.seconds < 1) + 500 * random.normal(),
    widthHz: sent.widthHz * 1.15 ** random.normal(),
    db: sent.db + 3 * random.normal(),
  });
  const sensors = [30, 57, 600].flatMap((period, k) => {
    const sent = { at: 3 + k, until, hz: 433.7e6 + 2e5 * k, widthHz: 15e3 * (k + 1), seconds: 0.05, db: -35 };
    return every(period, sent, (_, at) => scatter(sent, at));
  });
  const talkers = [0, 1].flatMap((k) => {
    const sent = { until, hz: 434.6e6 + 25e3 * k, widthHz: 10e3, seconds: 1, db: -20 - 18 * k };
    return every(40, sent, (_, at) => ({
      ...scatter(sent, at),
      at: at + 20 * random.uniform(),
      seconds: 0.3 + 15 * random.uniform(),
    }));
  });
  const hopper = every(900, { at: 50, until }).flatMap(({ at }) =>
    every(0.1, { at, until: at + 10, seconds: 0.08, widthHz: 20e3, db: -32 }, () => ({
      hz: 432.9e6 + 40e3 * Math.floor(12 * random.uniform()),
    })),
  );
  return [...sensors, ...talkers, ...hopper, { at: 0, seconds: Infinity, hz: 435e6, widthHz: 7e3, db: -40 }];
}
