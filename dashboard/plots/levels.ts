import type { LevelTraces } from '../../core/model/statistics.ts';
import { formatExactPercent, formatFixed, formatFrequency } from '../../core/text/figures.ts';
import { frequencyAxis, linearAxis } from './axes.ts';
import { binsOf, columnCentres, levelAt, traceOf } from './bins.ts';
import type { Chart, Stroke } from './chart.ts';
import type { Columns } from './export.ts';
import { autoLevels, floorAndPeak } from './level-range.ts';
import { type Range, widthOf } from './range.ts';

export interface LevelSpectrum {
  startHz: number;
  stepHz: number;
  levels: LevelTraces;
}

/** From the commonest level to the rarest. */
const STYLES: Omit<Stroke, 'label'>[] = [
  { ink: 'floor', dash: [2, 2] },
  { ink: 'accent' },
  { ink: 'reference', dash: [6, 2] },
  { ink: 'danger', dash: [8, 2, 2, 2] },
];

export function levelStroke({ exceedance }: LevelTraces[number], index: number): Stroke {
  return { label: formatExactPercent(exceedance), ...STYLES[index % STYLES.length] };
}

export function levelsChart(spectrum: LevelSpectrum, spanHz: Range, unit: string, columns: number): Chart | null {
  const range = floorAndPeak(spectrum.levels.map(({ db }) => db));
  if (!range) return null;
  const traces = spectrum.levels.map((level, k) => ({ ...levelStroke(level, k), bins: binsOf(spectrum, level.db) }));
  return {
    x: frequencyAxis(spanHz),
    y: linearAxis(`${unit}/Hz`, autoLevels(range)),
    xs: columnCentres(spanHz, columns),
    traces: traces.map(({ bins, ...stroke }) => ({ ...stroke, values: traceOf(bins, spanHz, columns) })),
    readout: (hertz) =>
      [
        formatFrequency(hertz, widthOf(spanHz) / columns),
        ...traces.map(({ label, bins }) => `${label}: ${formatFixed(levelAt(bins, hertz))}`),
      ].join(' · '),
  };
}

export function levelColumns(levels: LevelTraces, unit: string): Columns {
  return Object.fromEntries(levels.map(({ exceedance, db }) => [`exceeded_${exceedance}_${unit}_per_hz`, db]));
}
