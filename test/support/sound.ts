// Modulated test signals, and what an audio analyser measures.
import { encodeSamples, noisyTones } from './signals.ts';

const TURN = 2 * Math.PI;

/** A station is a function from time in seconds to its amplitude and phase. */
export const carrier = (offsetHz) => (seconds) => [1, TURN * offsetHz * seconds];

export const am = (offsetHz, toneHz, depth) => (seconds) => [
  1 + depth * Math.sin(TURN * toneHz * seconds),
  TURN * offsetHz * seconds,
];

export const fm = (offsetHz, toneHz, deviationHz) => (seconds) => [
  1,
  TURN * offsetHz * seconds + (deviationHz / toneHz) * Math.sin(TURN * toneHz * seconds),
];

/** Raw samples of noise and of `stations`, each `[station, levelDb]`. A level may be a function of time. */
export function air({ sampleRateHz, seconds, stations = [], floorDb = -150, format = 'cf32', seed = 1 }) {
  const count = Math.round(seconds * sampleRateHz);
  const { i, q } = noisyTones({ count, noisePower: 10 ** (floorDb / 10) * sampleRateHz, seed });
  for (const [station, levelDb] of stations) {
    const steady = typeof levelDb === 'number' ? 10 ** (levelDb / 20) : null;
    for (let n = 0; n < count; n++) {
      const [amplitude, phase] = station(n / sampleRateHz);
      const size = amplitude * (steady ?? 10 ** (levelDb(n / sampleRateHz) / 20));
      i[n] += size * Math.cos(phase);
      q[n] += size * Math.sin(phase);
    }
  }
  return encodeSamples(i, q, format);
}

export function rmsOf(sound) {
  return Math.sqrt(sound.reduce((sum, value) => sum + value * value, 0) / sound.length);
}

/** A tone's amplitude, and everything over everything else, unweighted. The sound is cut to whole cycles. */
export function measureTone(sound, sampleRateHz, toneHz) {
  const count = Math.round((Math.floor((sound.length * toneHz) / sampleRateHz) * sampleRateHz) / toneHz);
  const whole = Array.from(sound.slice(0, count));
  const phase = (n) => (TURN * toneHz * n) / sampleRateHz;
  const [cos, sin] = [Math.cos, Math.sin].map(
    (wave) => (2 * whole.reduce((sum, value, n) => sum + value * wave(phase(n)), 0)) / count,
  );
  const rest = whole.map((value, n) => value - cos * Math.cos(phase(n)) - sin * Math.sin(phase(n)));
  return { amplitude: Math.hypot(cos, sin), sinadDb: 20 * Math.log10(rmsOf(whole) / rmsOf(rest)) };
}

export function integersOf(bytes) {
  return new Int16Array(Uint8Array.from(bytes).buffer, 0, bytes.length >> 1);
}

export function readWav(file) {
  const [channels, bits] = [22, 34].map((at) => file.readUInt16LE(at));
  const [sampleRateHz, statedBytes] = [24, 40].map((at) => file.readUInt32LE(at));
  return { channels, bits, sampleRateHz, statedBytes, sound: integersOf(file.subarray(44)) };
}
