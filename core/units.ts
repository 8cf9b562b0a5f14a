import { UsageError } from './errors.ts';

const NUMBER = String.raw`([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:e([+-]?\d+))?`;
const HERTZ = new RegExp(String.raw`^${NUMBER}\s*([kmg]?)(?:hz|sps|s/s)?$`, 'i');
const DURATION = new RegExp(String.raw`^${NUMBER}\s*([a-zµ]*)$`, 'i');

const PREFIX_EXPONENTS: Record<string, number> = { '': 0, k: 3, m: 6, g: 9 };
const UNIT_SECONDS = new Map(
  Object.entries({ '': 1, us: 1e-6, µs: 1e-6, ms: 1e-3, s: 1, m: 60, min: 60, h: 3600, d: 86_400, w: 604_800 }),
);

/** Reads a frequency or rate such as `433.92M`, `433.92MHz`, `2400k` or `2.4e6`. There is no millihertz. */
export function parseHz(text: string): number {
  const [, digits = 'NaN', exponent = '0', prefix = ''] = HERTZ.exec(text.trim()) ?? [];
  // Shifting the decimal exponent, unlike multiplying, keeps 433.92M exact.
  const hertz = Number(`${digits}e${Number(exponent) + PREFIX_EXPONENTS[prefix.toLowerCase()]}`);
  if (Number.isFinite(hertz)) return hertz;
  throw new UsageError('bad-frequency', `${JSON.stringify(text)} is not a frequency. Write it like 433.92M or 2400k.`);
}

/** Reads a duration such as `250ms`, `10s`, `15m` or `7d`. A bare number is seconds. */
export function parseSeconds(text: string): number {
  const [, digits = 'NaN', exponent = '0', unit = ''] = DURATION.exec(text.trim()) ?? [];
  const seconds = Number(`${digits}e${exponent}`) * (UNIT_SECONDS.get(unit.toLowerCase()) ?? NaN);
  if (Number.isFinite(seconds)) return Number(seconds.toPrecision(15));
  throw new UsageError('bad-duration', `${JSON.stringify(text)} is not a duration. Write it like 250ms, 10s or 7d.`);
}

export type Scale = readonly [size: number, symbol: string];

/** The largest that the value fills, of scales from large to small. */
export function scaleFor(value: number, scales: readonly Scale[]): Scale {
  return scales.find(([size]) => Math.abs(value) >= size) ?? scales[scales.length - 1];
}

function formatScaled(value: number, scales: readonly Scale[], digits: number): string {
  const [size, symbol] = scaleFor(value, scales);
  return `${Number((value / size).toPrecision(digits))} ${symbol}`;
}

function formatDecimal(value: number, unit: string, digits: number): string {
  const scales = (['G', 'M', 'k', ''] as const).map((prefix, k): Scale => [1000 ** (3 - k), prefix + unit]);
  return formatScaled(value, scales, digits);
}

export const formatHz = (hertz: number, digits = 10): string => formatDecimal(hertz, 'Hz', digits);
export const formatRate = (rateHz: number, digits = 10): string => formatDecimal(rateHz, 'S/s', digits);
export const formatBytes = (bytes: number): string => formatDecimal(bytes, 'B', 3);

export const TIME_SCALES: readonly Scale[] = [
  [86_400, 'd'],
  [3600, 'h'],
  [60, 'min'],
  [1, 's'],
  [1e-3, 'ms'],
  [1e-6, 'µs'],
  [1e-9, 'ns'],
];

/** For example `60 ms` or `1.5 h`. */
export function formatSeconds(seconds: number, digits = 3): string {
  return seconds === 0 ? '0 s' : formatScaled(seconds, TIME_SCALES, digits);
}

/** Linear power in dB, or null where that is not a finite number. */
export function toDb(power: number): number | null {
  return power > 0 && power < Infinity ? 10 * Math.log10(power) : null;
}

export function fromDb(levelDb: number): number {
  return 10 ** (levelDb / 10);
}
