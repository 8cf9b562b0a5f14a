import { UsageError } from '../errors.ts';

const SNIFFED_BYTES = 512;

/**
 * Reads text as editors and spreadsheets save it: UTF-8 or UTF-16, with or without a byte-order mark, and with any
 * kind of line end. Line ends come back as `\n`. A legacy code page cannot be told from another, so it is refused.
 *
 * @param name What to call the text in an error, such as its path.
 * @param onGuess If given, such text is read as Excel saves it in the West, and this is told where to check.
 */
export function decodeText(bytes: Uint8Array, name = 'The file', onGuess?: (warning: string) => void): string {
  const encoding = sniffEncoding(bytes);
  let text = tryDecode(bytes, encoding);
  if (text === null) {
    const lenient = new TextDecoder(encoding, { ignoreBOM: true }).decode(bytes);
    const line = lenient.slice(0, lenient.indexOf('\uFFFD')).split(/\r\n?|\n/).length;
    const cause = `has bytes on line ${line} that are not ${encoding.toUpperCase()}`;
    if (!onGuess || encoding !== 'utf-8' || /^\uFEFF|\0/.test(lenient)) {
      throw new UsageError('bad-encoding', `${name} ${cause}. Save it as UTF-8 text.`);
    }
    // Without `stream`, some releases of Node take this for Latin-1, which has no € and no dashes.
    text = new TextDecoder('windows-1252').decode(bytes, { stream: true });
    onGuess(`${name} ${cause}, and is read as Windows-1252. If that garbles a name, save it as UTF-8.`);
  }
  if (text.includes('\0')) throw new UsageError('bad-encoding', `${name} is not text. Save it as UTF-8 text.`);
  return text.replace(/\r\n?/g, '\n');
}

function tryDecode(bytes: Uint8Array, encoding: string): string | null {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return null;
  }
}

function sniffEncoding(bytes: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // With no mark, UTF-16 shows by the zero byte that pads each ASCII character.
  const head = bytes.subarray(0, SNIFFED_BYTES);
  const isPadded = (parity: number): boolean =>
    head.filter((byte, k) => byte === 0 && k % 2 === parity).length > head.length / 4;
  if (isPadded(1)) return 'utf-16le';
  return isPadded(0) ? 'utf-16be' : 'utf-8';
}
