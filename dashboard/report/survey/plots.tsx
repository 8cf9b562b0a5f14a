import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Survey } from '../../../core/model/survey.ts';
import { formatMoment } from '../../../core/text/times.ts';
import { clockAxis } from '../../plots/axes.ts';
import { binsOf, coverageOf } from '../../plots/bins.ts';
import { colourMap } from '../../plots/colour-maps.ts';
import { levelsChart } from '../../plots/levels.ts';
import { Plot } from '../../plots/plot.tsx';
import type { Range } from '../../plots/range.ts';
import { StillSpectra } from '../../plots/still-spectra.ts';
import { Waterfall } from '../../plots/waterfall.ts';
import { trendChart } from '../../statistics/trend.ts';

interface Props {
  survey: Survey;
}

const timesOf = (first: string, last: string): Range => [Date.parse(first), Date.parse(last)];
/** From the first step to the last, so that a young history fills the plot. */
const extentOf = ({ steps }: Survey): Range => timesOf(steps[0].first, steps[steps.length - 1].last);

export function HeatMapPlot({ survey }: Props): JSX.Element {
  const { steps, timeZone, setups } = survey;
  const rows = steps.flatMap(({ first, last, spectrum }) =>
    spectrum ? { bins: binsOf(spectrum, spectrum.db), timeMs: timesOf(first, last), hasLoss: false } : [],
  );
  const [still, waterfall] = useMemo(() => [new StillSpectra(rows, extentOf(survey)), new Waterfall()], []);
  return (
    <Plot
      title="Heat map"
      class="waterfall"
      chart={({ height }) =>
        rows.length === 0
          ? null
          : waterfall.chart({
              spectrogram: still.spectrogram(height),
              spanHz: coverageOf(rows[0].bins),
              time: clockAxis(still.timeMs, timeZone),
              colours: { map: colourMap.value, range: still.levelsDb, unit: `${setups[0].setup.unit}/Hz` },
              boxes: [],
              formatTime: (timeMs) => formatMoment(timeMs, timeZone),
            })
      }
      empty="No spectrum is stored."
    />
  );
}

export function LevelsPlot({ survey: { levels, setups } }: Props): JSX.Element | null {
  if (!levels) return null;
  const spanHz = coverageOf(binsOf(levels, levels.levels[0].db));
  return (
    <Plot
      title="Level exceeded for each share of the time"
      chart={({ width }) => levelsChart(levels, spanHz, setups[0].setup.unit, width)}
      empty="There was no power."
    />
  );
}

export function NoisePlot({ survey }: Props): JSX.Element {
  const points = survey.steps.map(({ first, last, noiseFloor }) => {
    const [startMs, endMs] = timesOf(first, last);
    return { startMs, durationSeconds: (endMs - startMs) / 1000, power: noiseFloor };
  });
  const [time, unit] = [clockAxis(extentOf(survey), survey.timeZone), `${survey.setups[0].setup.unit}/Hz`];
  return <Plot title="Noise over time" class="plain" chart={() => trendChart(points, time, unit, 'Noise floor')} />;
}
