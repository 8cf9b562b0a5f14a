import type { Difference } from '../model/survey.ts';
import { formatInterval, formatSigned, UNKNOWN } from './figures.ts';

/** Such as "−3.0 dB (−3.4 to −2.6)", or the like in percentage points. */
export function formatChange({ kind, change }: Pick<Difference, 'kind' | 'change'>): string {
  if (change.value === null) return UNKNOWN;
  const [scale, unit] = kind === 'share' ? [100, 'points'] : [1, 'dB'];
  const size = scale * Math.max(...[change.value, change.low, change.high].map((value) => Math.abs(value ?? 0)));
  const decimals = Math.min(4, Math.max(1, 1 - Math.floor(Math.log10(size || 1))));
  const signed = (value: number): string => formatSigned(scale * value, decimals);
  return `${signed(change.value)} ${unit} (${formatInterval(change, signed)})`;
}
