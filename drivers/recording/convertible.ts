// Recordings of IQ that are not read. Each function gives the remedy if the first bytes are those of its format.
import { ifPositive } from './layout.ts';

interface Samples {
  position: number;
  length?: number;
  format: string;
  sampleRateHz: number;
  centerHz?: number;
  /** A command that the bytes must pass through. */
  filter?: string;
  /** For what the name cannot say. */
  flag?: string;
}

/** A command that leaves raw samples, under a name that says all that the header said of them. */
function recipe({ position, length, format, sampleRateHz, centerHz, filter, flag }: Samples): string {
  const steps = [`tail -c +${position + 1} FILE`, length && `head -c ${length}`, filter].filter(Boolean);
  const tuning = [ifPositive(centerHz) && `fc${centerHz}Hz`, `sr${sampleRateHz}`].filter(Boolean);
  return `Convert it${flag ? `, and then give ${flag}` : ''}: ${steps.join(' | ')} > iq_${tuning.join('_')}.${format}`;
}

export function convertZiq(head: Buffer): string | undefined {
  const format = { 8: 'cs8', 16: 'cs16', 32: 'cf32' }[head[5]];
  if (head.length < 22 || head.toString('latin1', 0, 4) !== 'ZIQ_') return undefined;
  if (!format) return 'Its header is damaged: copy it again.';
  const [sampleRateHz, annotationBytes] = [6, 14].map((at) => Number(head.readBigUint64LE(at)));
  return recipe({ position: 22 + annotationBytes, format, sampleRateHz, filter: head[4] ? 'unzstd' : undefined });
}

const LINRAD_MODE = { wide: 1, twoChannels: 2, iq: 4 };

/** It has no signature, and quiet samples can begin with -1 too, so every field must make sense. */
export function convertLinrad(head: Buffer): string | undefined {
  const word = (at: number): number => (at >= 0 && at + 4 <= head.length ? head.readInt32LE(at) : NaN);
  const version = word(0);
  const timeAt = version === -3 || version === -4 ? 8 + word(4) : 4;
  // The oldest files begin at the mode.
  const modeAt = version < 0 ? timeAt + 20 : 0;
  const [mode, radioChannels, converterChannels, sampleRateHz] = [0, 4, 8, 12].map((at) => word(modeAt + at));
  const direction = version < 0 ? word(modeAt - 4) : 1;
  const hasChannels =
    radioChannels === (mode & LINRAD_MODE.twoChannels ? 2 : 1) &&
    converterChannels === radioChannels * (mode & LINRAD_MODE.iq ? 2 : 1);
  const isSound = version >= -4 && mode >= 0 && mode < 256 && Math.abs(direction) === 1 && hasChannels;
  if (!isSound || !(sampleRateHz >= 5000 && sampleRateHz <= 1e8)) return undefined;
  const [seconds, megahertz] = version < 0 ? [0, 8].map((at) => head.readDoubleLE(timeAt + at)) : [0, 0];
  const isAbout = (value: number, most: number): boolean => value === 0 || (value > 1e-6 && value < most);
  if (!isAbout(seconds, 1e10) || !isAbout(megahertz, 1e6)) return undefined;
  // With only four fields to go by, the rate must be no quiet sample either.
  if (version >= 0 && !(mode & LINRAD_MODE.iq && Math.abs(head.readInt16LE(12)) > 64)) return undefined;
  const isPlain = (mode & 7) === LINRAD_MODE.iq && head[modeAt + 16] === 0;
  if (!isPlain)
    return 'Only 16-bit IQ of one channel, with no calibration tables, can be converted. Record it again with those settings.';
  const centerHz = Math.round(1e6 * megahertz);
  return recipe({
    position: modeAt + 17,
    format: 'cs16',
    sampleRateHz,
    centerHz,
    flag: direction < 0 ? '--swap-iq' : undefined,
  });
}

const BLUE_COMPONENTS: Partial<Record<string, string>> = { B: 's8', I: 's16', L: 's32', F: 'f32', D: 'f64' };

export function convertBlue(head: Buffer): string | undefined {
  const text = head.toString('latin1');
  if (!/^BLUE(?:EEEI|IEEE){2}/.test(text)) return undefined;
  const otherwise = 'Convert it to SigMF with the Python package "sigmf".';
  if (head.length < 272) return otherwise;
  const view = new DataView(head.buffer, head.byteOffset, head.length);
  const isLittle = text[4] === 'E';
  const [position, length, interval] = [32, 40, 264].map((at) => view.getFloat64(at, isLittle));
  const [kind, component] = [{ C: 'c', S: 'r' }[text[52]], BLUE_COMPONENTS[text[53]]];
  const isAttachedSeries = view.getInt32(12, isLittle) === 0 && view.getInt32(48, isLittle) === 1000;
  if (!isAttachedSeries || !kind || !component || !(interval > 0)) return otherwise;
  const format = kind + component + (text[8] === 'I' && component !== 's8' ? '_be' : '');
  return recipe({ position, length, format, sampleRateHz: Number((1 / interval).toPrecision(12)), flag: '--freq' });
}
