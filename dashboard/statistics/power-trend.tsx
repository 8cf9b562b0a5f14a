import type { JSX } from 'preact';
import { trend, unit } from '../daemon/feed.ts';
import { clockAxis } from '../plots/axes.ts';
import type { Chart } from '../plots/chart.ts';
import { Plot } from '../plots/plot.tsx';
import { timeZone } from '../preferences/preferences.ts';
import { trendChart, trendColumns } from './trend.ts';

const LEAST_TREND_MS = 30_000;

function powerChart(): Chart | null {
  const [first, last] = [trend.value.at(0), trend.value.at(-1)];
  if (!first || !last) return null;
  const endMs = last.startMs + 1000 * last.durationSeconds;
  const axis = clockAxis([Math.min(first.startMs, endMs - LEAST_TREND_MS), endMs], timeZone.value);
  return trendChart(trend.value, axis, unit.value);
}

export function PowerTrend(): JSX.Element {
  return (
    <Plot
      title="Mean power over time"
      class="plain"
      chart={powerChart}
      csv={() => trendColumns(trend.value, unit.value)}
    />
  );
}
