import { UsageError } from '../../core/errors.ts';
import { SAMPLE_FORMATS, type SampleFormat } from '../../core/model/sample-format.ts';

/** How samples are stored. */
export interface Encoding {
  name: string;
  componentBytes: number;
  /** A sample is one component, not two. */
  isReal: boolean;
  /** What it is delivered as, with nothing lost that a converter could have resolved. */
  format: SampleFormat;
  /** One component, in the units of `format`. */
  read: (view: DataView, position: number) => number;
}

function encoding(name: string, componentBytes: number, format: SampleFormat, read: Encoding['read']): Encoding {
  return { name, componentBytes, isReal: false, format, read };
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

/** The bladeRF's 12 bits. The top code becomes the top code, so that clipping is counted. */
function readQ11(view: DataView, at: number): number {
  const code = view.getInt16(at, true);
  return code >= 2047 ? 32_767 : Math.max(-32_768, 16 * code);
}

function asReal({ name, componentBytes, format, read }: Encoding): Encoding {
  const { zero, fullScale } = SAMPLE_FORMATS[format];
  const scaled: Encoding['read'] = (view, at) => (read(view, at) - zero) / fullScale;
  return { name: `r${name.slice(1)}`, componentBytes, isReal: true, format: 'cf32', read: scaled };
}

const COMPLEX: readonly Encoding[] = [
  encoding('cu8', 1, 'cu8', (view, at) => view.getUint8(at)),
  encoding('cs8', 1, 'cs8', (view, at) => view.getInt8(at)),
  ...inByteOrder('', true),
  encoding('cs24', 3, 'cf32', (view, at) => (view.getInt8(at + 2) * 2 ** 16 + view.getUint16(at, true)) / 2 ** 23),
  encoding('cs24in32', 4, 'cf32', (view, at) => view.getInt32(at, true) / 2 ** 23),
  encoding('cs16q11', 2, 'cs16', readQ11),
  ...inByteOrder('_be', false),
];

const ENCODINGS = [...COMPLEX, ...COMPLEX.map(asReal)];

/** Also knows SigMF's spellings, such as `ci16_le`, and UHD's, such as `sc16` and `fc32`, and the bladeRF's `sc16q11`. */
export function findEncoding(text: string): Encoding | undefined {
  const name = text
    .trim()
    .toLowerCase()
    .replace(/^(ci|sc)/, 'cs')
    .replace(/^ri/, 'rs')
    .replace(/^cs8q7$/, 'cs8')
    .replace(/^fc/, 'cf')
    .replace(/_le$|(?<=8)_be$/, '');
  return ENCODINGS.find((candidate) => candidate.name === name);
}

export function parseEncoding(text: string): Encoding {
  const found = findEncoding(text);
  if (found) return found;
  const choices = `${COMPLEX.map(({ name }) => name).join(', ')}, with r in place of c for real samples`;
  throw new UsageError(
    'bad-format',
    `${JSON.stringify(text)} is not a sample format. Give --format one of ${choices}.`,
  );
}
