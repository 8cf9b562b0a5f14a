import { parseHz } from '../../core/units.ts';
import { findEncoding, type Encoding } from './encoding.ts';
import { ifDated, ifPositive } from './layout.ts';
import { RECORDERS } from './recorders.ts';

/** What a file's name says. More than one value in a list means that it is ambiguous. */
export interface NameReading {
  origin: string;
  /** Pieced together from single words, with no recorder's whole pattern to vouch for them. */
  isLoose: boolean;
  encodings: Encoding[];
  sampleRatesHz: number[];
  centersHz: number[];
  startMs?: number;
  /** Interleaved streams of IQ. */
  channels?: number;
  /** It is named as demodulated sound, or as one real channel. */
  isNotIq: boolean;
}

/** URH counts the bits of a pair, and PortaPack those of one component. */
const EXTENSIONS = new Map(
  Object.entries({
    data: 'cu8',
    complex16u: 'cu8',
    complex16s: 'cs8',
    c8: 'cs8',
    complex32s: 'cs16',
    c16: 'cs16',
    complex32u: 'cu16',
    complex: 'cf32',
    cfile: 'cf32',
  }),
);

const NOT_IQ = /_AF\.wav$|^audio_\d+Hz|gqrx_\d{8}_\d{6}_\d+\.wav$|\.(?:[usf](?:8|16|32)|ook|vcd|logic)$/i;

/** A label, a number, a unit, and the digits that follow the unit in `2M4`. */
const QUANTITY =
  /(?<![a-z\d]|\d[.,])([a-z]*)[=]?(\d+(?:[.,]\d+)?(?:e\d+)?) ?([kmg]?)(hz|sps|s(?=[_.-]))?(\d*)(?![a-z\d])/gi;
const RATE_LABEL = /(?:^|[^a-z])(?:sr|fs|rate|samplerate|srate)[_=-]?$/i;
const CENTER_LABEL = /(?:^|[^a-z])(?:f|fc|cf|freq|frequency|center|centre)[_=-]?$/i;
const OTHER_LABEL = /(?:^|[^a-z])(?:bw|bandwidth|span|offset|if|dev|baud)[_=-]?$/i;
/** No receiver that writes such names samples faster. */
const MAX_BARE_RATE_HZ = 62e6;

function hertz(text: string): number {
  try {
    return parseHz(text.replace(/[_,]/, '.'));
  } catch {
    return NaN;
  }
}

function distinct(values: number[]): number[] {
  return [...new Set(values.filter((value) => ifPositive(value)))];
}

function readQuantities(name: string): Pick<NameReading, 'sampleRatesHz' | 'centersHz'> {
  const rates: number[] = [];
  const centers: number[] = [];
  for (const match of name.matchAll(QUANTITY)) {
    const [, label, digits, prefix, , decimals] = match;
    const unit = match.at(4)?.toLowerCase() ?? '';
    const before = name.slice(0, match.index) + label;
    const value = hertz(decimals ? `${digits}.${decimals}${prefix}` : digits + prefix);
    // `10ms` is a time, `2m` a band, and `30g` a gain.
    const isOtherUnit =
      unit === 's' ? !/\d[kM]S/.test(match[0]) : unit === '' && /[mg]/.test(prefix) && !/[.,]|\d{3}/.test(digits);
    if (isOtherUnit || OTHER_LABEL.test(before) || value < 1000) continue;

    if (RATE_LABEL.test(before)) rates.push(value);
    else if (CENTER_LABEL.test(before) && unit !== 'sps' && (prefix || unit || value >= 1e6)) centers.push(value);
    else if ((label && !unit) || !(prefix || unit)) continue;
    else if (unit.startsWith('s') || (unit === '' && /k/i.test(prefix))) rates.push(value);
    else if (decimals && value <= MAX_BARE_RATE_HZ) rates.push(value);
    else {
      centers.push(value);
      // In `433_92MHz` the underscore may be a decimal point.
      const whole = /(?<![a-z\d.])([1-9]\d{1,3})_$/i.exec(before)?.[1];
      if (whole && /^\d{1,4}$/.test(digits) && prefix) centers.push(hertz(`${whole}.${digits}${prefix}`));
    }
  }
  return { sampleRatesHz: distinct(rates), centersHz: distinct(centers) };
}

function readEncodings(name: string, patternFormat = ''): Encoding[] {
  const extension = /\.([^.]*)$/.exec(name)?.[1].toLowerCase() ?? '';
  const byExtension = findEncoding(EXTENSIONS.get(extension) ?? extension);
  // As a word, RF64 is a kind of WAV file and RS16 could be anything.
  const words = name.split(/[^a-z\d_]|_(?![lb]e(?![a-z\d]))/i).filter((word) => !/^r/i.test(word));
  const byWord = words.flatMap((word) => findEncoding(word) ?? []);
  // `.data` is cu8 by old custom alone, so a format word outranks it.
  if (byExtension && (extension !== 'data' || byWord.length === 0)) return [...new Set([byExtension, ...byWord])];
  const byPattern = findEncoding(patternFormat);
  return byWord.length === 0 && byPattern ? [byPattern] : [...new Set(byWord)];
}

function readTime(written = '', zone = 'Z'): number | undefined {
  const digits = written.replace(/\D/g, '').padEnd(17, '0');
  return ifDated(Date.parse(digits.replace(/^(\d{4})(..)(..)(..)(..)(..)/, '$1-$2-$3T$4:$5:$6.') + zone));
}

/** @param name Without its folder, and without `.gz`. */
export function readFileName(name: string): NameReading {
  const isNotIq = NOT_IQ.test(name);
  for (const { name: recorder, pattern, formats, isInMillions } of RECORDERS) {
    const groups: Partial<Record<string, string>> | undefined = pattern.exec(name)?.groups;
    if (!groups) continue;
    const values = (text?: string): number[] => distinct(text ? [hertz(isInMillions ? `${text}M` : text)] : []);
    const format = formats?.[groups.format?.toLowerCase() ?? ''];
    const startMs = readTime(groups.time, groups.zone);
    // Where the recorder adds only the time, the rest of the name is the user's.
    if (groups.center === undefined) return { ...readFileName(name.replace(pattern, '.wav')), startMs };
    return {
      origin: `the file name (${recorder})`,
      isLoose: false,
      encodings: readEncodings(name, format),
      sampleRatesHz: values(groups.rate),
      centersHz: values(groups.center),
      startMs,
      channels: Number(groups.channels ?? 1),
      isNotIq: isNotIq && format === undefined,
    };
  }
  return { origin: 'the file name', isLoose: true, encodings: readEncodings(name), ...readQuantities(name), isNotIq };
}
