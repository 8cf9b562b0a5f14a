import { z } from 'zod';
import { type Channel, channelSchema, MAX_CHANNELS } from '../../core/model/detection-settings.ts';
import { parseTable, type TableLayout } from './csv-table.ts';
import { Interpreter } from './interpret.ts';
import { problemAt } from './problems.ts';
import { shapeOf } from './shape.ts';

const LAYOUT: TableLayout = {
  columns: {
    name: ['name', 'channel', 'channelname', 'label'],
    lowHz: ['low', 'lower', 'lowfrequency', 'start', 'from'],
    highHz: ['high', 'upper', 'highfrequency', 'stop', 'end', 'to'],
    centerHz: ['frequency', 'freq', 'center', 'centre', 'centerfrequency', 'centrefrequency'],
    widthHz: ['bandwidth', 'width', 'bw'],
    thresholdDb: ['threshold', 'thresholddbfs'],
    detailed: ['detailed'],
    expectCarrier: ['expectcarrier'],
  },
  needs: [
    ['name', 'lowHz', 'highHz'],
    ['name', 'centerHz', 'widthHz'],
  ],
  example: 'name,low,high',
};

const rowSchema = z
  .strictObject({ ...channelSchema.shape, centerHz: z.number(), widthHz: z.number().positive() })
  .partial({ lowHz: true, highHz: true, centerHz: true, widthHz: true });

/** Reads a CSV table whose rows give a channel's edges, or its centre and bandwidth. */
export function parseChannelList(text: string, name: string): Channel[] {
  const interpreter = new Interpreter();
  const rowsSchema = z.array(rowSchema).max(MAX_CHANNELS);
  const rows = interpreter.validate(rowsSchema, interpreter.read(parseTable(text, name, LAYOUT), shapeOf(rowsSchema)));
  const channels = rows.map(({ centerHz, widthHz, ...channel }) =>
    centerHz === undefined || widthHz === undefined
      ? channel
      : { lowHz: centerHz - widthHz / 2, highHz: centerHz + widthHz / 2, ...channel },
  );
  const partial = channels.findIndex(({ lowHz, highHz }) => lowHz === undefined || highHz === undefined);
  if (partial >= 0) {
    throw problemAt(interpreter.whereIs([partial]), 'a cell is empty. Give low and high, or frequency and bandwidth.');
  }
  const unitless = rows.findIndex(({ centerHz = 0, widthHz = 0 }) => centerHz > 0 && centerHz < widthHz / 2);
  if (unitless >= 0) {
    const message = 'this channel reaches under 0 Hz. Give its frequency a unit, as in 433.92M or "frequency (MHz)".';
    throw problemAt(interpreter.whereIs([unitless]), message);
  }
  return interpreter.validate(z.array(channelSchema), channels);
}
