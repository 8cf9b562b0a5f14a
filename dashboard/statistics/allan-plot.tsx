import type { JSX } from 'preact';
import type { Stability } from '../../core/model/statistics.ts';
import { formatInterval, formatSignificant } from '../../core/text/figures.ts';
import { formatSeconds } from '../../core/units.ts';
import { decadeAxis } from '../plots/axes.ts';
import { type Chart, nearestIndex, type Points } from '../plots/chart.ts';
import { Plot } from '../plots/plot.tsx';
import { extentOf, rangeToShow } from '../plots/range.ts';

/** The longest averaging times have under 32 differences behind them. */
const ROUGH_POINTS = 3;

function allanChart({ allanDb, limit }: Stability): Chart | null {
  const logs = (side: 'value' | 'low' | 'high'): Points =>
    allanDb.map((point) => Math.log10(point[side] ?? 0)).map((log) => (Number.isFinite(log) ? log : null));
  const [xs, values] = [allanDb.map(({ seconds }) => Math.log10(seconds)), logs('value')];
  const span = extentOf(xs);
  if (!span || xs.length < 2 || !extentOf(values)) return null;
  // It passes through the point that lies lowest against it, of those that are well known.
  const known = xs.slice(0, Math.max(1, xs.length - ROUGH_POINTS));
  const intercept = Math.min(...known.map((x, k) => (values[k] ?? Infinity) + x / 2));
  return {
    x: decadeAxis('Averaging time', span, formatSeconds),
    y: decadeAxis('dB', rangeToShow([values, logs('high')], 1), formatSignificant),
    xs,
    traces: [
      { label: 'Root of time', ink: 'muted', dash: [5, 4], values: xs.map((x) => intercept - x / 2) },
      ...(limit
        ? [{ label: 'Limit', ink: 'threshold' as const, dash: [1, 3], values: xs.map(() => Math.log10(limit.db)) }]
        : []),
      { label: 'Measured', ink: 'mean', widthPx: 1.5, values, band: { low: logs('low'), high: logs('high') } },
    ],
    readout: (at) => {
      const point = allanDb[nearestIndex(xs, at)];
      return `${formatSeconds(point.seconds)} · ${formatSignificant(point.value ?? 0)} dB (${formatInterval(point, formatSignificant)})`;
    },
  };
}

export function AllanPlot({ stability }: { stability: Stability }): JSX.Element {
  const column = (field: keyof Stability['allanDb'][number]): Points => stability.allanDb.map((point) => point[field]);
  return (
    <Plot
      title="Allan deviation"
      chart={() => allanChart(stability)}
      empty="There is too little power or time to tell."
      csv={() => ({
        averaging_seconds: column('seconds'),
        deviation_db: column('value'),
        low_db: column('low'),
        high_db: column('high'),
      })}
    />
  );
}
