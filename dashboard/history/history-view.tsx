import { useSignal } from '@preact/signals';
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { formatSeconds } from '../../core/units.ts';
import { receiverUrl } from '../daemon/api.ts';
import { receiverName } from '../daemon/feed.ts';
import { useAnswer } from '../daemon/use-answer.ts';
import { clockAxis } from '../plots/axes.ts';
import type { Chart } from '../plots/chart.ts';
import { bandGestures } from '../plots/gestures.ts';
import { Plot, Provenance } from '../plots/plot.tsx';
import { overlaps, widthOf, type Range } from '../plots/range.ts';
import type { Size } from '../plots/renderer.ts';
import { StillSpectra } from '../plots/still-spectra.ts';
import { Waterfall, type Box } from '../plots/waterfall.ts';
import { timeZone } from '../preferences/preferences.ts';
import { choiceParameter, rangeParameter } from '../state/route.ts';
import { trendChart, type TimedLevel } from '../statistics/trend.ts';
import { formatBand } from '../../core/text/figures.ts';
import { formatMoment } from '../../core/text/times.ts';
import { colourMap } from '../plots/colour-maps.ts';
import { ColourFields } from '../widgets/colour-fields.tsx';
import { bind, Select, Toggle } from '../widgets/fields.tsx';
import { WaterfallKey } from '../widgets/waterfall-key.tsx';
import { Period, PeriodFields } from './period.tsx';
import { ReportLinks } from './report-links.tsx';
import { nothingStored, StorageAlerts, useHistoryStatus } from './storage-alerts.tsx';
import { StoredLevelsPlot } from './stored-levels.tsx';
import { bandsOf, loadHistory, rangesOf, storedBins, type Stored } from './stored.ts';

const STEPS = 240;
const BINS = 2048;
const TIME_ZOOM = 4;
const TRACES = [
  ['mean', 'Mean'],
  ['max', 'Maximum'],
] as const;

const period = new Period('history', '1h');
const trace = choiceParameter('trace', ['mean', 'max']);
const chosenBand = rangeParameter('band');
const zoomedSpan = rangeParameter('band-span');
const manualLevels = rangeParameter('shades');
/** Where an event that led here lies, in Hz and in Unix seconds. */
const eventSpan = rangeParameter('event-band');
const eventTime = rangeParameter('event-time');

function eventBoxes(): Box[] {
  const [spanHz, seconds] = [eventSpan.value, eventTime.value];
  return spanHz && seconds ? [{ spanHz, timeMs: [1000 * seconds[0], 1000 * seconds[1]], label: 'Event' }] : [];
}

/** One band of what is stored: a plot across two distant ones would show two slivers. */
interface Shown extends Stored {
  bands: Range[];
  limits: Range;
  binHz: number;
  still: StillSpectra;
}

/** Shows the band that was chosen, or else the one that was watched last. */
function prepare(stored: Stored): Shown | null {
  const bands = bandsOf(stored.points);
  const wishes = [chosenBand.value, ...stored.points.flatMap(rangesOf).slice(-1)];
  const limits = wishes.flatMap((wish) => bands.filter((band) => wish && overlaps(wish, band))).at(0);
  if (!limits) return null;
  const points = stored.points.filter((point) => rangesOf(point).some((range) => overlaps(range, limits)));
  const spectra = points.flatMap((point) => {
    const bins = storedBins(point, trace.value);
    return bins ? [{ bins, timeMs: point.timeMs, hasLoss: point.quality.droppedSamples > 0 }] : [];
  });
  const binHz = spectra[spectra.length - 1].bins.stepHz;
  return { ...stored, points, bands, limits, binHz, still: new StillSpectra(spectra, stored.timeMs) };
}

function levelChart(stored: Stored | null, figure: 'power' | 'noiseFloor'): Chart | null {
  if (!stored?.points.length) return null;
  const levels = stored.points.map((point): TimedLevel => ({
    startMs: point.timeMs[0],
    durationSeconds: widthOf(point.timeMs) / 1000,
    power: point[figure],
  }));
  return trendChart(
    levels,
    clockAxis(stored.timeMs, timeZone.value),
    figure === 'power' ? stored.unit : `${stored.unit}/Hz`,
  );
}

function captionOf(name: string | null, stored: Stored | null): string[] {
  if (!stored) return [];
  const simulated = stored.points.some(({ setup }) => setup.simulated) ? ' · SIMULATED DATA' : '';
  return [`${name}${simulated}`, stored.timeMs.map((timeMs) => formatMoment(timeMs, timeZone.value)).join(' to ')];
}

export function HistoryView(): JSX.Element {
  const history = useHistoryStatus();
  const showsDisplay = useSignal(false);
  const name = receiverName.value;
  const stepSeconds = Math.max(10, Math.round(widthOf(period.seconds) / STEPS));
  const query = { ...period.query, step: stepSeconds };
  const isKept = name !== null && history !== undefined && history.state !== 'off';
  const url = isKept ? receiverUrl(name, '/history', { ...query, include: 'spectrum', bins: BINS }) : null;
  const refreshSeconds = period.seconds[1] > Date.now() / 1000 - 60 ? Math.min(stepSeconds, 600) : Infinity;
  const { data, error } = useAnswer(url, (from) => loadHistory(from, period.length !== null), refreshSeconds);
  const prepared = useMemo(() => data && prepare(data), [data, trace.value, chosenBand.value]);
  const waterfall = useMemo(() => new Waterfall(), []);
  const levelsDb = manualLevels.value ?? prepared?.still.levelsDb ?? null;
  const gestures = {
    ...bandGestures(zoomedSpan, () => prepared),
    pick: (_: number, timeMs: number) => period.fix(timeMs / 1000, widthOf(data?.timeMs ?? [0, 0]) / 1000 / TIME_ZOOM),
  };

  function chart({ height }: Size): Chart | null {
    const view = gestures.view();
    if (!data || !prepared || !view || !levelsDb) return null;
    return waterfall.chart({
      spectrogram: prepared.still.spectrogram(height),
      spanHz: view.span,
      time: clockAxis(data.timeMs, timeZone.value),
      colours: { map: colourMap.value, range: levelsDb, unit: `${data.unit}/Hz` },
      boxes: eventBoxes(),
      formatTime: (timeMs) => formatMoment(timeMs, timeZone.value),
    });
  }

  const empty = error ?? (data || history?.state === 'off' ? nothingStored(history) : 'Loading…');
  const csv = isKept ? receiverUrl(name, '/history', { ...query, format: 'csv' }) : undefined;
  return (
    <Provenance.Provider value={() => captionOf(name, data)}>
      <div class="page history">
        <StorageAlerts history={history} setups={data?.points.map(({ setup }) => setup)} />
        <div class="fields">
          <PeriodFields period={period} />
          {prepared && prepared.bands.length > 1 && (
            <Select
              label="Band"
              value={prepared.limits}
              options={prepared.bands.map((band) => [band, formatBand({ lowHz: band[0], highHz: band[1] })] as const)}
              commit={(band) => (chosenBand.value = band)}
            />
          )}
          <Select label="Each row shows" options={TRACES} {...bind(trace)} />
          {isKept && <ReportLinks name={name} period={period} />}
          <Toggle label="Display…" setting={showsDisplay} />
          {showsDisplay.value && <ColourFields shown={levelsDb} manual={manualLevels} />}
        </div>
        <Plot title="Stored waterfall" class="waterfall" chart={chart} gestures={gestures} empty={empty}>
          <WaterfallKey />
          {prepared && data && (
            <span class="hint">
              Steps of {formatSeconds(data.stepSeconds)}. Click to zoom in on a time.
              {data.otherUnitCount > 0 && ` ${data.otherUnitCount} steps that are not in ${data.unit} are left out.`}
            </span>
          )}
        </Plot>
        <StoredLevelsPlot
          url={isKept ? receiverUrl(name, '/levels', { ...period.query, bins: BINS }) : null}
          refreshSeconds={refreshSeconds}
          band={prepared?.limits}
          gestures={bandGestures(zoomedSpan, () => prepared)}
          empty={empty}
        />
        <div class="grid two">
          <Plot title="Mean power" class="plain" chart={() => levelChart(prepared, 'power')} empty={empty} csv={csv} />
          <Plot
            title="Noise floor"
            class="plain"
            chart={() => levelChart(prepared, 'noiseFloor')}
            empty={empty}
            csv={csv}
          />
        </div>
      </div>
    </Provenance.Provider>
  );
}
