import type { Estimate } from '../../core/model/estimate.ts';
import { linearAxis, type Axis } from '../plots/axes.ts';
import { nearestIndex, type Chart, type Trace } from '../plots/chart.ts';
import type { Columns } from '../plots/export.ts';
import { rangeToShow } from '../plots/range.ts';
import { formatBounds, formatFixed } from '../../core/text/figures.ts';

/** A level that holds for a stretch of time. */
export interface TimedLevel {
  startMs: number;
  durationSeconds: number;
  power: Estimate;
}

function estimateTrace(estimates: readonly (Estimate | null)[]): Pick<Trace, 'values' | 'band'> {
  const side = (key: keyof Estimate): (number | null)[] => estimates.map((estimate) => estimate?.[key] ?? null);
  return { values: side('value'), band: { low: side('low'), high: side('high') } };
}

/** The line breaks wherever time is missing. Each stretch reaches its own ends, so that a lone point shows too. */
export function trendChart(points: readonly TimedLevel[], x: Axis, unit: string, label = 'Mean power'): Chart {
  const xs: number[] = [];
  const estimates: (Estimate | null)[] = [];
  const endOf = ({ startMs, durationSeconds }: TimedLevel): number => startMs + 1000 * durationSeconds;
  const adjoin = (first?: TimedLevel, second?: TimedLevel): boolean =>
    !!first && !!second && second.startMs - endOf(first) < 500 * first.durationSeconds;
  const put = (timeMs: number, estimate: Estimate | null): void => {
    xs.push(Math.max(timeMs, xs.at(-1) ?? timeMs));
    estimates.push(estimate);
  };
  points.forEach((point, k) => {
    if (!adjoin(points[k - 1], point)) put(point.startMs, point.power);
    put((point.startMs + endOf(point)) / 2, point.power);
    if (adjoin(point, points[k + 1])) return;
    put(endOf(point), point.power);
    put(endOf(point), null);
  });
  const trace = estimateTrace(estimates);
  return {
    x,
    y: linearAxis(unit, rangeToShow([trace.values], 3)),
    xs,
    traces: [{ label, ink: 'mean', widthPx: 1.5, ...trace }],
    readout: (timeMs) => {
      const power = estimates[nearestIndex(xs, timeMs)];
      if (!power) return '';
      return `${formatFixed(power.value, 2)} ${unit} (${formatBounds(power, 2)})`;
    },
  };
}

export function trendColumns(points: readonly TimedLevel[], unit: string, timeHeading = 'unix_seconds'): Columns {
  return {
    [timeHeading]: points.map(({ startMs }) => startMs / 1000),
    duration_seconds: points.map(({ durationSeconds }) => durationSeconds),
    [`power_${unit}`]: points.map(({ power }) => power.value),
    [`low_${unit}`]: points.map(({ power }) => power.low),
    [`high_${unit}`]: points.map(({ power }) => power.high),
  };
}
