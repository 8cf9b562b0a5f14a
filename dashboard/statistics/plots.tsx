import type { JSX } from 'preact';
import type { Apd, Covariance, Cyclic } from '../../core/model/statistics.ts';
import { formatSeconds } from '../../core/units.ts';
import { exceedanceAt, linearAxis, rayleighAxis, rayleighX, secondsAxis } from '../plots/axes.ts';
import { nearestIndex, type Chart, type Points } from '../plots/chart.ts';
import type { Columns } from '../plots/export.ts';
import { Plot } from '../plots/plot.tsx';
import { extentOf, rangeToShow } from '../plots/range.ts';
import { formatFixed, formatBounds } from '../../core/text/figures.ts';

interface Levels {
  db: Points;
  lowDb: Points;
  highDb: Points;
}

function describe({ db, lowDb, highDb }: Levels, index: number, unit: string): string {
  const level = { value: db[index], low: lowDb[index], high: highDb[index] };
  return `${formatFixed(level.value)} ${unit} (${formatBounds(level)})`;
}

function levelColumns({ db, lowDb, highDb }: Levels, unit: string): Columns {
  return { [`level_${unit}`]: db, [`low_${unit}`]: lowDb, [`high_${unit}`]: highDb };
}

function apdChart({ curve, gaussianLevel }: Apd, unit: string): Chart | null {
  const x = rayleighAxis();
  const xs = curve.exceedance.map(rayleighX).toReversed();
  const [db, lowDb, highDb] = [curve.db, curve.lowDb, curve.highDb].map((levels) => levels.toReversed());
  const gaussian = xs.map((at) => (gaussianLevel.value === null ? null : gaussianLevel.value - at));
  const inSight = (levels: Points): Points => levels.filter((_, k) => xs[k] <= x.range[1]);
  const extent = extentOf(inSight(db), inSight(gaussian));
  if (!extent) return null;
  return {
    x,
    y: linearAxis(unit, [5 * Math.floor(extent[0] / 5), 5 * Math.ceil((extent[1] + 2) / 5)]),
    xs,
    traces: [
      { label: 'Gaussian', ink: 'muted', dash: [5, 4], values: gaussian },
      { label: 'Measured', ink: 'mean', widthPx: 1.5, values: db, band: { low: lowDb, high: highDb } },
    ],
    readout: (at) => {
      const index = nearestIndex(xs, at);
      const percent = Number((100 * exceedanceAt(xs[index])).toPrecision(3));
      return `${percent}% above ${describe({ db, lowDb, highDb }, index, unit)}`;
    },
  };
}

export function ApdPlot({ apd, unit }: { apd?: Apd; unit: string }): JSX.Element {
  return (
    <Plot
      title="APD"
      class="apd"
      chart={() => (apd ? apdChart(apd, unit) : null)}
      empty={apd && 'There are no samples with any power.'}
      csv={() => (apd ? { exceedance: apd.curve.exceedance, ...levelColumns(apd.curve, unit) } : null)}
    />
  );
}

function covarianceChart({ lagSeconds, real, imag, standardError }: Covariance): Chart | null {
  if (real.length < 2 || !(real[0] > 0)) return null;
  const xs = real.map((_, lag) => lag * lagSeconds);
  const magnitude = real.map((value, lag) => Math.hypot(value, imag[lag]) / real[0]);
  const bound = (sign: number): Points =>
    magnitude.map((value, lag) => Math.max(0, value + (2 * sign * standardError[lag]) / real[0]));
  return {
    x: secondsAxis('Lag', [0, xs[xs.length - 1]]),
    y: linearAxis('Relative to lag 0', [-1.05, 1.05]),
    xs,
    traces: [
      { label: 'Real', ink: 'max', values: real.map((value) => value / real[0]) },
      { label: 'Imaginary', ink: 'reference', dash: [4, 3], values: imag.map((value) => value / real[0]) },
      {
        label: 'Magnitude ± 2 SE',
        ink: 'mean',
        widthPx: 1.5,
        values: magnitude,
        band: { low: bound(-1), high: bound(1) },
      },
    ],
    readout: (at) => {
      const lag = nearestIndex(xs, at);
      return `${formatSeconds(xs[lag])} · ${formatFixed(magnitude[lag], 3)} ± ${formatFixed((2 * standardError[lag]) / real[0], 3)}`;
    },
  };
}

export function CovariancePlot({ covariance }: { covariance: Covariance }): JSX.Element {
  const { lagSeconds, real, imag, standardError } = covariance;
  return (
    <Plot
      title="Covariance"
      chart={() => covarianceChart(covariance)}
      empty="The window is too short, or holds no power."
      csv={() => ({ lag_seconds: real.map((_, lag) => lag * lagSeconds), real, imag, standard_error: standardError })}
    />
  );
}

function phasesOf({ folded, periodSeconds }: Cyclic): number[] {
  return folded.db.map((_, step) => ((step + 0.5) * periodSeconds) / folded.db.length);
}

function foldedChart(cyclic: Cyclic, unit: string): Chart {
  const { folded, periodSeconds } = cyclic;
  const xs = phasesOf(cyclic);
  return {
    x: secondsAxis('Time within the period', [0, periodSeconds]),
    y: linearAxis(unit, rangeToShow([folded.db, folded.lowDb, folded.highDb], 2)),
    xs,
    traces: [
      {
        label: 'Mean power',
        ink: 'mean',
        widthPx: 1.5,
        values: folded.db,
        band: { low: folded.lowDb, high: folded.highDb },
      },
    ],
    readout: (at) => `${formatSeconds(at)} · ${describe(folded, nearestIndex(xs, at), unit)}`,
  };
}

export function FoldedPlot({ cyclic, unit }: { cyclic: Cyclic | null; unit: string }): JSX.Element {
  return (
    <Plot
      title="Power folded on the period"
      class="plain"
      chart={() => cyclic && foldedChart(cyclic, unit)}
      empty="The power shows no period in this window."
      csv={() => cyclic && { phase_seconds: phasesOf(cyclic), ...levelColumns(cyclic.folded, unit) }}
    >
      {cyclic && <span class="hint">{formatSeconds(cyclic.periodSeconds, 4)}</span>}
    </Plot>
  );
}
