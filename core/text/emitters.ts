import type { Emitter, Modulation } from '../model/emitter.ts';
import { formatHz, formatSeconds, scaleFor, TIME_SCALES } from '../units.ts';
import { formatBand, formatFrequency, formatPercent } from './figures.ts';

const MODULATION_WORDS: Record<Modulation, string> = {
  carrier: 'a bare carrier',
  ook: 'on-off keyed',
  am: 'AM',
  ssb: 'single sideband',
  fm: 'FM',
  fsk: 'frequency-shift keyed',
  psk: 'phase-shift keyed',
  chirp: 'chirped',
  'noise-like': 'noise-like',
};

type Described = Omit<Emitter, 'summary'>;

/** With no more digits than its width warrants. */
export function formatCentre({ centerHz, bandwidthHz }: Pick<Emitter, 'centerHz' | 'bandwidthHz'>): string {
  const resolutionHz = 10 ** Math.min(4, Math.floor(Math.log10(Math.max(1, bandwidthHz / 4))));
  return formatFrequency(centerHz, resolutionHz).replace(/(\.\d\d\d*?)0+ /, '$1 ');
}

/** For a label or a message: to the kilohertz, or finer where channels are. */
export function formatPlace(frequencyHz: number): string {
  return formatFrequency(frequencyHz, Math.abs(frequencyHz) < 30e6 ? 100 : 1000);
}

function formatPeriod(seconds: number): string {
  const [size, symbol] = seconds >= 1 && seconds < 1000 ? [1, 's'] : scaleFor(seconds, TIME_SCALES);
  return `${seconds / size < 999.5 ? (seconds / size).toPrecision(3) : Math.round(seconds / size)} ${symbol}`;
}

function timingOf({ pattern, periodSeconds, usualSeconds, spacingHz, dutyCycle, events }: Described): string {
  const every = periodSeconds?.value == null ? '' : ` every ${formatPeriod(periodSeconds.value)}`;
  const usual = usualSeconds === null ? null : formatSeconds(usualSeconds, usualSeconds < 0.1 ? 2 : 3);
  if (pattern === 'comb') return `a comb with teeth ${formatHz(spacingHz ?? 0, 4)} apart`;
  if (pattern === 'impulses') return `impulses${every}`;
  if (pattern === 'hopping') return `hopping${every}`;
  if (pattern === 'continuous') return 'always on';
  if (pattern === 'periodic') return `${usual ?? 'a burst'}${every}`;
  if (events === 1) return usual ? `heard once, for ${usual}` : 'heard once';
  return `${usual ? `about ${usual} at a time, ` : ''}on ${formatPercent(dutyCycle.value)} of the time`;
}

/** Such as "433.92 MHz, on-off keyed, 56 ms every 30.0 s". */
export function summariseEmitter(emitter: Described): string {
  const isSpread = ['hopping', 'comb', 'impulses'].includes(emitter.pattern);
  const kind = emitter.modulation ? [MODULATION_WORDS[emitter.modulation]] : [];
  const width = emitter.modulation || isSpread ? [] : [`${formatHz(emitter.bandwidthHz, 2)} wide`];
  return [isSpread ? formatBand(emitter) : formatCentre(emitter), ...kind, ...width, timingOf(emitter)].join(', ');
}
