import { Random } from '../../../core/random.ts';
import { readLog } from '../../../drivers/sweep-log/read-log.ts';

export const START_MS = Date.UTC(2026, 0, 5, 12);

export const stampOf = (timeMs) => new Date(timeMs).toISOString().slice(0, 19).replace('T', ', ');

/** The mean of `count` periodograms of noise of density 1. */
export function averaged(random, count) {
  let sum = 0;
  for (let k = 0; k < count; k++) sum += random.exponential();
  return sum / count;
}

/**
 * A log as rtl_power writes it in UTC, with bins of 10 kHz from 100 MHz and noise at −40 dB.
 * `gainAt(pass, bin)` multiplies the noise.
 */
export function rtlPowerLog({ passes = 20, hops = 6, bins = 64, averages = 30, gainAt = () => 1, ...rest } = {}) {
  const { timeOf = (pass) => START_MS + 10_000 * pass, lowHz = 100e6, seed = 1 } = rest;
  const random = new Random(seed);
  let text = '';
  for (let pass = 0; pass < passes; pass++) {
    for (let hop = 0; hop < hops; hop++) {
      const levels = Array.from({ length: bins }, (_, k) =>
        (10 * Math.log10(1e-4 * gainAt(pass, hop * bins + k) * averaged(random, averages))).toFixed(2),
      );
      const edges = [hop, hop + 1].map((edge) => lowHz + edge * bins * 1e4);
      text += `${[stampOf(timeOf(pass)), ...edges, '10000.00', 999, ...levels, levels.at(-1)].join(', ')}\n`;
    }
  }
  return text;
}

/** Reads text in pieces of this size. */
export async function read(text, pieceBytes = 4096) {
  const bytes = Buffer.from(text);
  async function* chunks() {
    for (let at = 0; at < bytes.length; at += pieceBytes) yield bytes.subarray(at, at + pieceBytes);
  }
  const refuse = () => {
    throw new Error('It is no log.');
  };
  const [steps, warnings] = [[], []];
  const onWarning = (warning) => warnings.push(warning);
  for await (const step of readLog({ subject: 'The log', chunks: chunks(), refuse, onWarning })) steps.push(step);
  const [{ writer, stretch }] = steps;
  const passes = steps.map(({ pass }) => pass);
  const levelsDb = passes.map(({ density }) => Array.from(density, (level) => +(10 * Math.log10(level)).toFixed(2)));
  return { ...stretch.layout, writer, startMs: stretch.timeline.startMs, steps, passes, levelsDb, warnings };
}
