import type { CalibrationPoint } from '../../../core/model/calibration.ts';
import { Interpreter } from '../interpret.ts';
import { calibrationPointsSchema } from '../schema.ts';
import { shapeOf } from '../shape.ts';
import { asWritten, parseTable } from './csv-table.ts';
import type { ListFile } from './list-file.ts';
import type { TableLayout } from './table-header.ts';

const LAYOUT: TableLayout = {
  columns: {
    frequencyHz: ['frequency', 'freq', 'center', 'centre'],
    gainDb: ['gain'],
    offsetDb: ['offset', 'correction'],
    uncertaintyDb: ['uncertainty'],
  },
  needs: [['frequencyHz', 'offsetDb']],
  example: 'frequency,gain,offset',
};

export function parseCalibrationTable(file: ListFile): CalibrationPoint[] {
  const interpreter = new Interpreter();
  const points = interpreter.read(asWritten(parseTable(file, LAYOUT), file.name), shapeOf(calibrationPointsSchema));
  return interpreter.validate(calibrationPointsSchema, points);
}
