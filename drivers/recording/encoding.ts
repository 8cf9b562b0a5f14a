import { UsageError } from '../../core/errors.ts';
import type { SampleFormat } from '../../core/model/sample-format.ts';

/** How I and Q are stored. */
export interface Encoding {
  name: string;
  componentBytes: number;
  /** What it is delivered as, with nothing lost that a converter could have resolved. */
  format: SampleFormat;
  /** One component, in the units of `format`. */
  read: (view: DataView, position: number) => number;
}

function encoding(name: string, componentBytes: number, format: SampleFormat, read: Encoding['read']): Encoding {
  return { name, componentBytes, format, read };
}

function inByteOrder(suffix: string, little: boolean): Encoding[] {
  return [
    encoding(`cs16${suffix}`, 2, 'cs16', (view, at) => view.getInt16(at, little)),
    encoding(`cu16${suffix}`, 2, 'cs16', (view, at) => view.getUint16(at, little) - 2 ** 15),
    encoding(`cs32${suffix}`, 4, 'cf32', (view, at) => view.getInt32(at, little) / 2 ** 31),
    encoding(`cu32${suffix}`, 4, 'cf32', (view, at) => view.getUint32(at, little) / 2 ** 31 - 1),
    encoding(`cf32${suffix}`, 4, 'cf32', (view, at) => view.getFloat32(at, little)),
    encoding(`cf64${suffix}`, 8, 'cf32', (view, at) => view.getFloat64(at, little)),
  ];
}

const ENCODINGS: readonly Encoding[] = [
  encoding('cu8', 1, 'cu8', (view, at) => view.getUint8(at)),
  encoding('cs8', 1, 'cs8', (view, at) => view.getInt8(at)),
  ...inByteOrder('', true),
  encoding('cs24', 3, 'cf32', (view, at) => (view.getInt8(at + 2) * 2 ** 16 + view.getUint16(at, true)) / 2 ** 23),
  encoding('cs24in32', 4, 'cf32', (view, at) => view.getInt32(at, true) / 2 ** 23),
  ...inByteOrder('_be', false),
];

const ENCODING_NAMES: readonly string[] = ENCODINGS.map(({ name }) => name);

/** Also knows SigMF's spellings, such as `ci16_le`, and UHD's, such as `sc16` and `fc32`. */
export function findEncoding(text: string): Encoding | undefined {
  const name = text
    .trim()
    .toLowerCase()
    .replace(/^(ci|sc)/, 'cs')
    .replace(/^fc/, 'cf')
    .replace(/_le$|(?<=8)_be$/, '');
  return ENCODINGS.find((candidate) => candidate.name === name);
}

export function parseEncoding(text: string): Encoding {
  const found = findEncoding(text);
  if (found) return found;
  const choices = ENCODING_NAMES.join(', ');
  throw new UsageError(
    'bad-format',
    `${JSON.stringify(text)} is not a sample format. Give --format one of ${choices}.`,
  );
}
