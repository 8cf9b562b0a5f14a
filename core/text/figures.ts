import type { Estimate } from '../model/estimate.ts';
import { scaleFor } from '../units.ts';

export const UNKNOWN = '–';

/** Radio people say 1090 MHz, so there is no GHz. */
export const HERTZ_UNITS = [
  [1e6, 'MHz'],
  [1e3, 'kHz'],
  [1, 'Hz'],
] as const;

/** With a true minus sign, and never "−0.0". */
export function formatFixed(value: number | null | undefined, decimals = 1): string {
  if (value == null || !Number.isFinite(value)) return UNKNOWN;
  const digits = Math.abs(value).toFixed(decimals);
  return value < 0 && Number(digits) !== 0 ? `−${digits}` : digits;
}

export function formatSigned(value: number, decimals = 1): string {
  return `${value > 0 ? '+' : ''}${formatFixed(value, decimals)}`;
}

/** A share from 0 to 1. One that is not quite 0 or 1 never rounds to them. */
export function formatPercent(share: number | null): string {
  if (share === null) return UNKNOWN;
  if (share > 0 && share < 0.001) return '<0.1%';
  if (share < 1 && share > 0.999) return '>99.9%';
  return `${Number((100 * share).toFixed(1))}%`;
}

/** The interval in words, whichever of its sides are bounded. */
export function formatInterval({ low, high }: Estimate, format: (value: number) => string): string {
  if (low === null) return high === null ? 'no interval' : `at most ${format(high)}`;
  return high === null ? `at least ${format(low)}` : `${format(low)} to ${format(high)}`;
}

/** So that what is shown is never narrower than the true interval, nor of no width. */
function roundOutwards({ value, low, high }: Estimate, decimals: number): Estimate {
  const scale = 10 ** decimals;
  return { value, low: low && Math.floor(low * scale) / scale, high: high && Math.ceil(high * scale) / scale };
}

export function formatBounds(level: Estimate, decimals = 1): string {
  return formatInterval(roundOutwards(level, decimals), (bound) => formatFixed(bound, decimals));
}

export function formatShareBounds(share: Estimate): string {
  return formatInterval(roundOutwards(share, 3), formatPercent);
}

/** A share that was chosen and not measured, such as a confidence level, with all its digits. */
export function formatExactPercent(share: number, digits = 6): string {
  return `${Number((100 * share).toPrecision(digits))}%`;
}

/** With the digits that the resolution supports, so that a column lines up and a readout holds still. */
export function formatFrequency(hertz: number, resolutionHz = 1): string {
  const [size, symbol] = scaleFor(hertz, HERTZ_UNITS);
  const decimals = Math.ceil(Math.log10(size / resolutionHz) - 1e-9);
  return `${formatFixed(hertz / size, Math.min(9, Math.max(0, decimals)))} ${symbol}`;
}

export function formatBand({ lowHz, highHz }: { lowHz: number; highHz: number }): string {
  const resolutionHz = (highHz - lowHz) / 100 || 1;
  const [low, high] = [lowHz, highHz].map((edgeHz) => formatFrequency(edgeHz, resolutionHz).split(' '));
  return `${low[1] === high[1] ? low[0] : low.join(' ')} to ${high.join(' ')}`;
}

/** `toLocaleString` would load 7 MB of the locales' data. */
export function formatCount(count: number): string {
  return String(Number(count.toFixed(3))).replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
}

export function capitalise(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** Indented lines, each column as wide as its widest cell. */
export function alignColumns(rows: readonly (readonly string[])[], gap = '  '): string[] {
  const widths = rows[0].map((_, k) => Math.max(...rows.map((row) => row[k].length)));
  return rows.map((row) => `  ${row.map((cell, k) => cell.padEnd(widths[k])).join(gap)}`.trimEnd());
}

/** For a small figure, such as a deviation, of which two digits say enough. */
export function formatSignificant(value: number): string {
  return String(Number(value.toPrecision(2)));
}
