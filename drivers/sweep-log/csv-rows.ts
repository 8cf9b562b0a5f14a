import { levelOf, type Row, type RowParser, timeOf, timePattern, type Writer } from './row.ts';

const FIELD = String.raw` *\k<separator> *([\d.,e+]+?)(?= *\k<separator>)`;
/** `date, time, low, high, step, samples,` and then the levels. A spreadsheet may have changed the separator. */
const OPENING = String.raw`^(?:\xef\xbb\xbf)? *${timePattern(String.raw` *(?<separator>[,;\t]) *`)}${FIELD.repeat(4)} *\k<separator>`;
const OPENING_BYTES = 160;
const ROW = new RegExp(OPENING, 'i');
export const CSV_SIGNATURE = new RegExp(OPENING, 'im');

/** Cropping leaves rtl_power up to this many levels beyond its row's range. More are two rows run together. */
const MOST_SPARE_LEVELS = 4;
/** The step is written to a hundredth, and the limits to the hertz. */
const STEP_ROUNDING_HZ = 0.005;
const [SPACE, RETURN, MINUS, POINT, COMMA, ZERO, NINE] = Buffer.from(' \r-.,09');
const POWERS_OF_TEN = Array.from({ length: 16 }, (_, exponent) => 10 ** exponent);

interface Facts {
  lowText: string;
  hasFraction: boolean;
  bins: number;
  levels: number;
  samples: number;
}

/** They share one layout, and are told apart by their habits. `shift` is how far above `low` the first bin lies, in bins. */
const WRITERS: readonly (Writer & { shift: number; wrote: (facts: Facts) => boolean })[] = [
  { name: 'soapy_power', clock: 'UTC', shift: 0, wrote: ({ lowText }) => lowText.includes('.') },
  { name: 'rtl_power', clock: 'local', shift: 0, wrote: ({ levels, bins }) => levels > bins },
  {
    name: 'hackrf_sweep',
    clock: 'local',
    shift: 0.5,
    wrote: ({ hasFraction, samples, bins }) => hasFraction || samples === 4 * bins,
  },
  { name: 'sdrmon sweep, or a program like it', clock: 'UTC', shift: 0, wrote: () => true },
];

/** The CSV of rtl_power, and of the programs that copy it. */
export class CsvRows implements RowParser {
  writer: (typeof WRITERS)[number] | null = null;
  #levels = new Float32Array(0);
  #latestMs = -Infinity;

  read(line: Buffer, isEnded: boolean): Row | 'unreadable' | null {
    const opening = ROW.exec(line.toString('latin1', 0, OPENING_BYTES));
    if (!opening) return /^[\s,;]*(?:#|$)/.test(line.toString('latin1', 0, OPENING_BYTES)) ? null : 'unreadable';
    const [year, month, day, separator, ...rest] = opening.slice(1);
    const [time, fields] = [[year, month, day, ...rest.slice(0, 4)], rest.slice(4)];
    const [lowHz, highHz, statedHz, samples] = fields.map((field) => Number(field.replace(',', '.')));
    const bins = Math.round((highHz - lowHz) / statedHz);
    if (!(bins >= 1 && bins < Infinity)) return 'unreadable';
    const end = isEnded || isWhole(line, separator) ? line.length : line.lastIndexOf(separator);
    const count = this.#readLevels(line.subarray(opening[0].length, end), separator.charCodeAt(0));
    if (count === null || count > bins + MOST_SPARE_LEVELS) return 'unreadable';

    const facts = { lowText: fields[0], hasFraction: Boolean(time[6]), bins, levels: count, samples };
    const writer = (this.writer ??= WRITERS.find(({ wrote }) => wrote(facts)) ?? null);
    if (!writer) return 'unreadable';
    const exactHz = (highHz - lowHz) / bins;
    const stepHz = Math.abs(exactHz - statedHz) <= STEP_ROUNDING_HZ && bins > 1 / STEP_ROUNDING_HZ ? exactHz : statedHz;
    this.#latestMs = timeOf(time, writer.clock, this.#latestMs);
    // rtl_power writes its last level twice. A row of one bin holds the power of its whole range.
    const levels = new Float32Array(count > bins ? count - 1 : Math.min(bins, Math.max(count, line.length))).fill(NaN);
    levels.set(this.#levels.subarray(0, Math.min(count, levels.length)));
    const shift = bins === 1 && writer.name === 'rtl_power' ? 0.5 : writer.shift;
    return { timeMs: this.#latestMs, firstHz: lowHz + shift * stepHz, stepHz, levels };
  }

  finish(): null {
    return null;
  }

  /** Gives their count, or null if one is no level. Plain decimals are read from the bytes: a log can hold 10⁸. */
  #readLevels(text: Buffer, separator: number): number | null {
    let end = text.length;
    while (end > 0 && (text[end - 1] === separator || text[end - 1] === SPACE || text[end - 1] === RETURN)) end--;
    if (this.#levels.length <= end) this.#levels = new Float32Array(end + 1);
    const levels = this.#levels;
    let count = 0;
    for (let at = 0; at < end; at++) {
      const start = at;
      while (text[at] === SPACE) at++;
      const sign = text[at] === MINUS ? -1 : 1;
      if (sign < 0) at++;
      let [whole, digits, point] = [0, 0, -1];
      for (; at < end; at++) {
        const byte = text[at];
        if (byte >= ZERO && byte <= NINE) {
          whole = 10 * whole + (byte - ZERO);
          digits++;
        } else if (point < 0 && byte !== separator && (byte === POINT || byte === COMMA)) point = digits;
        else break;
      }
      if ((at === end || text[at] === separator) && digits > 0 && digits < POWERS_OF_TEN.length) {
        levels[count++] = (sign * whole) / POWERS_OF_TEN[point < 0 ? 0 : digits - point];
        continue;
      }
      while (at < end && text[at] !== separator) at++;
      const level = levelOf(text.toString('latin1', start, at).trim().replace(',', '.'));
      if (level === null) return null;
      levels[count++] = level;
    }
    return count;
  }
}

/** Whether a line with no line feed ends in a whole level: one with as many decimals as that before it. */
function isWhole(line: Buffer, separator: string): boolean {
  const cells = line.toString('latin1', Math.max(0, line.length - OPENING_BYTES)).split(separator);
  const [before, last] = cells.slice(-2).map((cell) => /[.,](\d+)\s*$/.exec(cell)?.[1].length ?? 0);
  return before > 0 && last >= before;
}
