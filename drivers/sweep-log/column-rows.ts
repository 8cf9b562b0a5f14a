import { levelOf, type Row, type RowParser, timeOf, timePattern, type Writer } from './row.ts';

export const COLUMNS_SIGNATURE = /^(?:\xef\xbb\xbf)?# (rtl-power-fftw|soapy_power) output/m;
const START = new RegExp(`^# Acquisition start: ${timePattern(' ')}`);
/** Without a bound, a log that has lost its headings would be one endless row. */
const MOST_LEVELS = 2 ** 22;

/** The text of rtl_power_fftw, which soapy_power can write too: a heading for each hop, and a line for each bin. */
export class ColumnRows implements RowParser {
  writer: Writer | null = null;
  #timeMs = NaN;
  #levels: number[] = [];
  #firstHz = 0;
  #lastHz = 0;
  /** A line was lost, so the places of the levels in this hop are unknown. */
  #isBroken = false;

  read(line: Buffer, isEnded: boolean): Row | 'unreadable' | null {
    if (!isEnded) return null;
    const text = line.toString('latin1').trim();
    if (text === '' || text.startsWith('#') || COLUMNS_SIGNATURE.test(text)) return this.#readHeading(text);
    const [hertzText, levelText = '?', ...more] = text.split(/\s+/, 3);
    const [hertz, level] = [Number(hertzText), levelOf(levelText)];
    const isInOrder = this.#levels.length === 0 || hertz > this.#lastHz;
    if (!(hertz >= 0) || level === null || more.length > 0 || !isInOrder || this.#levels.length >= MOST_LEVELS) {
      this.#isBroken ||= this.#levels.length > 0;
      return 'unreadable';
    }
    if (this.#isBroken) return null;
    if (this.#levels.push(level) === 1) this.#firstHz = hertz;
    this.#lastHz = hertz;
    return null;
  }

  finish(): Row | null {
    const levels = Float32Array.from(this.#levels);
    [this.#levels, this.#isBroken] = [[], false];
    if (levels.length < 2 || Number.isNaN(this.#timeMs)) return null;
    const stepHz = (this.#lastHz - this.#firstHz) / (levels.length - 1);
    return { timeMs: this.#timeMs, firstHz: this.#firstHz, stepHz, levels };
  }

  #readHeading(text: string): Row | null {
    const row = this.finish();
    const [program, start] = [COLUMNS_SIGNATURE.exec(text)?.[1], START.exec(text)];
    if (program) this.writer ??= { name: program.replaceAll('-', '_'), clock: 'UTC' };
    if (start) this.#timeMs = timeOf(start.slice(1), 'UTC');
    return row;
  }
}
