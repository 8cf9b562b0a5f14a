import { decodeText } from '../../../core/text/decode.ts';
import { problemAt } from '../problems.ts';

/** A list of channels or a calibration table, as text. */
export interface ListFile {
  /** For messages. */
  name: string;
  text: string;
  warn: (warning: string) => void;
}

const WORKBOOK = /^(?:504b0304|d0cf11e0)/;

export function openList(name: string, bytes: Buffer, warn: ListFile['warn']): ListFile {
  if (WORKBOOK.test(bytes.toString('hex', 0, 4)))
    throw problemAt(name, 'this is a workbook or an archive. Save it as CSV.');
  return { name, text: decodeText(bytes, name, warn), warn };
}
