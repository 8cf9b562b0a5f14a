import type { JSX } from 'preact';
import type { StoredLevels } from '../../core/model/history.ts';
import { formatSeconds } from '../../core/units.ts';
import { request } from '../daemon/api.ts';
import { useAnswer } from '../daemon/use-answer.ts';
import { binsOf, coverageOf } from '../plots/bins.ts';
import type { Gestures } from '../plots/gestures.ts';
import { levelColumns, levelsChart } from '../plots/levels.ts';
import { Plot } from '../plots/plot.tsx';
import { overlaps, type Range } from '../plots/range.ts';

interface Props {
  url: string | null;
  refreshSeconds: number;
  band: Range | undefined;
  gestures: Gestures;
  empty: string;
}

/** Of the setups in the band that is shown, it plots the one that was used longest. */
export function StoredLevelsPlot({ url, refreshSeconds, band, gestures, empty }: Props): JSX.Element {
  const { data, error } = useAnswer(url, request<StoredLevels>, refreshSeconds);
  const inBand = data?.spectra.filter((each) => band && overlaps(band, coverageOf(binsOf(each, each.levels[0].db))));
  const spectrum = inBand?.at(0);
  const unit = data?.setups[spectrum?.setup ?? 0]?.unit ?? '';
  return (
    <Plot
      title="Levels by share of time"
      chart={({ width }) => {
        const spanHz = gestures.view()?.span;
        return spectrum && spanHz ? levelsChart(spectrum, spanHz, unit, width) : null;
      }}
      gestures={gestures}
      empty={error ?? empty}
      csv={() =>
        spectrum
          ? {
              frequency_hz: spectrum.levels[0].db.map((_, bin) => spectrum.startHz + bin * spectrum.stepHz),
              ...levelColumns(spectrum.levels, unit),
            }
          : null
      }
    >
      {spectrum && inBand && inBand.length > 1 && (
        <span class="hint">Of the {formatSeconds(spectrum.measuredSeconds)} with the settings used longest.</span>
      )}
    </Plot>
  );
}
