import { UsageError } from '../../core/errors.ts';
import { formatCount } from '../../core/text/figures.ts';
import { ColumnRows, COLUMNS_SIGNATURE } from './column-rows.ts';
import { CSV_SIGNATURE, CsvRows } from './csv-rows.ts';
import type { Row, RowParser } from './row.ts';

/** A log shows what it is within this many bytes, even under a title or a heading. */
export const LOG_HEAD_BYTES = 4096;
/** rtl_power's longest row has 2²¹ levels. */
const MAX_LINE_BYTES = 32 << 20;
const LINE_FEED = 0x0a;

const FORMATS = [
  { signature: CSV_SIGNATURE, Parser: CsvRows },
  { signature: COLUMNS_SIGNATURE, Parser: ColumnRows },
];

/** Null unless these first bytes are those of a sweep log. */
export function parserFor(head: Buffer): RowParser | null {
  const text = head.toString('latin1', 0, LOG_HEAD_BYTES);
  // An archive of logs has their text too, behind a header with zeros in it.
  const format = FORMATS.find(({ signature }) => signature.test(text.split('\0', 1)[0]));
  return format ? new format.Parser() : null;
}

/** Cuts bytes into rows. Lines that cannot be read are counted and left out, since one bad line must not cost a month. */
export class RowReader {
  readonly #subject: string;
  readonly #parser: RowParser;
  readonly #warn: (warning: string) => void;
  #pieces: Buffer[] = [];
  #pieceBytes = 0;
  #lines = 0;
  #unreadableLines = 0;

  constructor(subject: string, parser: RowParser, warn: (warning: string) => void) {
    this.#subject = subject;
    this.#parser = parser;
    this.#warn = warn;
  }

  *push(chunk: Buffer): Generator<Row> {
    let start = 0;
    for (let end; (end = chunk.indexOf(LINE_FEED, start)) >= 0; start = end + 1) {
      const row = this.#read(chunk.subarray(start, end), true);
      if (row) yield row;
    }
    if (start === chunk.length) return;
    this.#pieces.push(Buffer.from(chunk.subarray(start)));
    this.#pieceBytes += chunk.length - start;
    if (this.#pieceBytes <= MAX_LINE_BYTES) return;
    const cause = `line ${formatCount(this.#lines + 1)} is over ${MAX_LINE_BYTES >> 20} MiB long`;
    throw new UsageError('damaged-file', `${this.#subject}: ${cause}. Cut the log before it.`);
  }

  *finish(): Generator<Row> {
    const rows = [this.#pieceBytes > 0 ? this.#read(Buffer.alloc(0), false) : null, this.#parser.finish()];
    yield* rows.filter((row) => row !== null);
    if (this.#unreadableLines > 1) this.#warn(`In all, ${formatCount(this.#unreadableLines)} lines were left out.`);
  }

  #read(end: Buffer, isEnded: boolean): Row | null {
    const line = this.#pieceBytes > 0 ? Buffer.concat([...this.#pieces, end]) : end;
    if (this.#pieceBytes > 0) [this.#pieces, this.#pieceBytes] = [[], 0];
    this.#lines++;
    const row = this.#parser.read(line, isEnded);
    if (row !== 'unreadable') return row;
    if (isEnded && ++this.#unreadableLines === 1) {
      this.#warn(`Line ${formatCount(this.#lines)} is no row of levels, and is left out.`);
    }
    return null;
  }
}
