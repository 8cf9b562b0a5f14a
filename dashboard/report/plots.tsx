import { signal } from '@preact/signals';
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { decodeFrame } from '../../core/model/frame.ts';
import type { Measurement } from '../../core/model/measurement.ts';
import type { ReportData } from '../../core/model/report.ts';
import { formatSeconds, scaleFor, TIME_SCALES } from '../../core/units.ts';
import { linearAxis, type Axis } from '../plots/axes.ts';
import { binsOf, coverageOf } from '../plots/bins.ts';
import type { Chart } from '../plots/chart.ts';
import { colourMap } from '../plots/colour-maps.ts';
import { bandGestures, type Gestures } from '../plots/gestures.ts';
import { autoLevels, floorAndPeak } from '../plots/level-range.ts';
import { Plot } from '../plots/plot.tsx';
import { extentOf, type Range } from '../plots/range.ts';
import type { Size } from '../plots/renderer.ts';
import { edgesOf, nameChannels, shadeChannels, spectrumChart, spectrumColumns } from '../plots/spectrum.ts';
import { StillSpectra } from '../plots/still-spectra.ts';
import { Waterfall, type Box } from '../plots/waterfall.ts';
import { trendChart, trendColumns } from '../statistics/trend.ts';
import { WaterfallKey } from '../widgets/waterfall-key.tsx';

const zoomedSpan = signal<Range | null>(null);
const hidden = signal<string[]>([]);

function toggle(label: string): void {
  hidden.value = hidden.value.includes(label)
    ? hidden.value.filter((other) => other !== label)
    : [...hidden.value, label];
}

function gesturesOver({ spectrum }: Measurement): Gestures {
  return bandGestures(zoomedSpan, () => ({
    limits: coverageOf(binsOf(spectrum, spectrum.db)),
    binHz: spectrum.stepHz,
  }));
}

function offsetAxis(timeMs: Range): Axis {
  // A unit is used once the axis holds a few of them.
  const [seconds, symbol] = scaleFor(timeMs[1] / 3000, TIME_SCALES);
  return linearAxis(`Time from the start (${symbol})`, timeMs, 1000 * seconds);
}

export function ReportSpectrum({ measurement }: { measurement: Measurement }): JSX.Element {
  const { spectrum, channels, unit } = measurement;
  const gestures = gesturesOver(measurement);

  function chart({ width }: Size): Chart | null {
    const [spanHz, noise, held] = [gestures.view()?.span, floorAndPeak([spectrum.db]), extentOf(spectrum.maxDb)];
    if (!spanHz || !noise || !held) return null;
    const levelsDb = autoLevels([noise[0], held[1]]);
    return {
      ...spectrumChart({ spanHz, levelsDb, unit, columns: width, measurement, hidden: hidden.value }),
      underlay: (surface) => shadeChannels(surface, channels, spanHz),
      overlay: (surface) => nameChannels(surface, channels, spanHz),
    };
  }

  return (
    <Plot
      title="Spectrum"
      class="spectrum"
      chart={chart}
      gestures={gestures}
      empty="There is no whole segment with any power."
      onToggle={toggle}
      csv={() => spectrumColumns(measurement)}
    />
  );
}

function decodeSpectra(encoded: readonly string[]): StillSpectra | null {
  const spectra = encoded
    .flatMap((text) => decodeFrame(Uint8Array.from(atob(text), (byte) => byte.charCodeAt(0)).buffer) ?? [])
    .map((frame) => {
      const timeMs: Range = [frame.startMs, frame.startMs + 1000 * frame.durationSeconds];
      return { bins: binsOf(frame, frame.meanDb), timeMs, hasLoss: frame.afterGap && frame.sequence > 0 };
    });
  const last = spectra.at(-1);
  return last ? new StillSpectra(spectra, [0, last.timeMs[1]]) : null;
}

export function ReportWaterfall({
  frames,
  events,
  measurement,
}: Pick<ReportData, 'frames' | 'events'> & { measurement: Measurement }): JSX.Element {
  const still = useMemo(() => decodeSpectra(frames), [frames]);
  const waterfall = useMemo(() => new Waterfall(), []);
  const gestures = gesturesOver(measurement);
  const hidesEvents = hidden.value.includes('Events');
  const boxes = events.map(({ offsetSeconds, durationSeconds, ...edges }): Box => ({
    spanHz: edgesOf(edges),
    timeMs: [1000 * offsetSeconds, 1000 * (offsetSeconds + durationSeconds)],
  }));

  function chart({ height }: Size): Chart | null {
    const spanHz = gestures.view()?.span;
    if (!still || !spanHz) return null;
    return waterfall.chart({
      spectrogram: still.spectrogram(height),
      spanHz,
      time: offsetAxis(still.timeMs),
      colours: { map: colourMap.value, range: still.levelsDb, unit: `${measurement.unit}/Hz` },
      boxes: hidesEvents ? [] : boxes,
      formatTime: (timeMs) => formatSeconds(timeMs / 1000),
    });
  }

  return (
    <Plot
      title="Waterfall"
      class="waterfall"
      chart={chart}
      gestures={gestures}
      empty="The recording is too short for a waterfall."
    >
      <WaterfallKey events={{ isShown: !hidesEvents, toggle: () => toggle('Events') }} />
    </Plot>
  );
}

export function ReportTrend({ measurements }: { measurements: readonly Measurement[] }): JSX.Element {
  const points = measurements.map((each) => ({ ...each, startMs: 1000 * each.offsetSeconds, power: each.power.dense }));
  const { offsetSeconds, durationSeconds, unit } = measurements[measurements.length - 1];
  return (
    <Plot
      title="Mean power over time"
      class="plain"
      chart={() => trendChart(points, offsetAxis([0, 1000 * (offsetSeconds + durationSeconds)]), unit)}
      csv={() => trendColumns(points, unit, 'offset_seconds')}
    />
  );
}
