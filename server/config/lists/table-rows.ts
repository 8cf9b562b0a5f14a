import { CsvError, parse } from 'csv-parse/sync';
import { quote } from '../../../core/text/suggest.ts';
import { problemAt } from '../problems.ts';
import type { ListFile } from './list-file.ts';
import type { Header } from './table-header.ts';

export interface Row {
  /** Such as `channels.csv line 12`. */
  where: string;
  cells: string[];
}

/** The rows under a header, but for blank ones, comments, and the header said again. */
export function rowsUnder(header: Header, lines: readonly string[], file: ListFile, isQuoted: boolean): Row[] {
  const { delimiter, lineIndex, headings } = header;
  const rows: Row[] = [];
  let line = lineIndex + 1;
  const accept = (cells: string[]): void => {
    const where = `${file.name} line ${line}`;
    const hasData = cells.slice(1).some(Boolean);
    // A channel may well be named "#1", so only "# " starts a comment.
    if (/^#(?:\s|#|$)/.test(cells[0]) || (cells[0].startsWith('#') && !hasData)) {
      if (!hasData || !/^#\s+\d+$/.test(cells[0])) return;
      file.warn(`${where}: ${quote(cells[0])} starts a comment, so this row is left out. For a name, drop the space.`);
    } else if (cells.some(Boolean) && cells.join() !== headings.join()) {
      rows.push({ where, cells });
    }
  };
  try {
    parse(lines.slice(lineIndex + 1).join('\n'), {
      delimiter,
      quote: isQuoted,
      trim: true,
      relax_quotes: true,
      relax_column_count: true,
      skip_empty_lines: true,
      on_record: (cells: string[], context) => {
        line = lineIndex + 1 + context.lines;
        accept(cells.map((cell) => cell.trim()));
        return null;
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const message = 'a quote here or below is out of place. Close it, or write "" for one.';
    throw problemAt(`${file.name} line ${line + 1}`, message);
  }
  const wide = rows.find(({ cells }) => cells.slice(headings.length).some(Boolean));
  if (!wide) return rows;
  throw problemAt(
    wide.where,
    `there are more cells than headings. Put quotes round a cell that holds ${quote(delimiter)}.`,
  );
}
