import { computed, signal } from '@preact/signals';
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { SpectrumEvent } from '../../core/model/event.ts';
import { formatHz } from '../../core/units.ts';
import { status, unit } from '../daemon/feed.ts';
import { shadePassband } from '../listen/passband.ts';
import { clockAxis } from '../plots/axes.ts';
import type { Chart } from '../plots/chart.ts';
import type { Gestures } from '../plots/gestures.ts';
import { Persistence } from '../plots/persistence.ts';
import { Plot } from '../plots/plot.tsx';
import { widthOf, type Range } from '../plots/range.ts';
import type { Size } from '../plots/renderer.ts';
import { edgesOf, nameChannels, shadeChannels, spectrumChart, spectrumColumns } from '../plots/spectrum.ts';
import { Waterfall, type Box } from '../plots/waterfall.ts';
import { timeZone } from '../preferences/preferences.ts';
import { ink } from '../preferences/theme.ts';
import { formatClock } from '../../core/text/times.ts';
import { colourMap } from '../plots/colour-maps.ts';
import { WaterfallKey } from '../widgets/waterfall-key.tsx';
import {
  colours,
  hiddenTraces,
  levels,
  panAndZoom,
  scene,
  shownSpectra,
  showPersistence,
  toggleTrace,
} from './display.ts';
import { labelEmitters } from './emitter-labels.ts';
import { drawMarkers, placeMarker } from './markers.tsx';
import { proposeRange, type RangeKind } from './range-editor.tsx';
import { WATERFALL_ROWS } from './scene-builder.ts';
import { paused, reference, shownEvents } from './scene.ts';
import { span } from './span.ts';
import { wantsZoom, zoomProblem, zoomScene } from './zoom.ts';

/** What a drag over the plots does. */
export const dragTool = signal<'pan' | RangeKind>('pan');
const selection = signal<Range | null>(null);

function select(range: Range, isFinal: boolean): void {
  selection.value = isFinal ? null : range;
  if (!isFinal || dragTool.value === 'pan' || widthOf(range) === 0) return;
  proposeRange(dragTool.value, range);
  dragTool.value = 'pan';
}

const gestures: Gestures = {
  ...panAndZoom,
  pick: placeMarker,
  selector: () => (dragTool.value === 'pan' ? null : select),
};

const zoomStepHz = computed(() => zoomScene.value?.live.stepHz);

function ZoomNote(): JSX.Element | null {
  if (!wantsZoom.value || (paused.value && zoomStepHz.value === undefined)) return null;
  if (zoomProblem.value !== null) return <span class="error">No finer bins. {zoomProblem.value}</span>;
  const stepHz = zoomStepHz.value;
  return <span class="hint zoom">{stepHz === undefined ? 'Zooming…' : `Zoom: bins of ${formatHz(stepHz, 2)}`}</span>;
}

export function LiveSpectrum(): JSX.Element {
  const persistence = useMemo(() => new Persistence(), []);

  function chart({ width }: Size): Chart | null {
    const [shown, spanHz, levelsDb] = [scene.value, span.value, levels.value];
    if (!shown || !spanHz || !levelsDb) return null;
    const { channels = [], ignore = [] } = status.value?.settings ?? {};
    return {
      ...spectrumChart({
        ...shown,
        spanHz,
        levelsDb,
        unit: unit.value,
        columns: width,
        measurement: shownSpectra.value,
        reference: reference.value,
        hidden: hiddenTraces.value,
      }),
      underlay: (surface) => {
        shadeChannels(surface, channels, spanHz);
        for (const range of ignore) surface.hatch(surface.strip(edgesOf(range)));
        if (showPersistence.value) persistence.draw(surface, shown.recent, spanHz, levelsDb, colourMap.value);
      },
      overlay: (surface) => {
        if (selection.value) surface.fill(surface.strip(selection.value), ink('accent', 0.3));
        shadePassband(surface);
        drawMarkers(surface);
        nameChannels(surface, channels, spanHz);
        labelEmitters(surface, spanHz, channels);
        for (const { lowHz, highHz } of ignore) {
          if (highHz > spanHz[0] && lowHz < spanHz[1])
            surface.label('ignored', surface.x((lowHz + highHz) / 2), 43, 'muted');
        }
      },
    };
  }

  return (
    <Plot
      title="Spectrum"
      class={`spectrum ${dragTool.value === 'pan' ? '' : 'selecting'}`}
      chart={chart}
      gestures={gestures}
      onToggle={toggleTrace}
      csv={() => shownSpectra.value && spectrumColumns(shownSpectra.value)}
    >
      <ZoomNote />
    </Plot>
  );
}

/** An event that is still open reaches up to the present. */
function boxOf(event: SpectrumEvent, nowMs: number): Box {
  const startMs = Date.parse(event.start ?? '');
  return { spanHz: edgesOf(event), timeMs: [startMs, event.open ? nowMs : startMs + 1000 * event.durationSeconds] };
}

export function LiveWaterfall(): JSX.Element {
  const waterfall = useMemo(() => new Waterfall(), []);
  const hidesEvents = hiddenTraces.value.includes('Events');

  function chart({ height }: Size): Chart | null {
    const [spectrogram, spanHz, scale] = [scene.value?.spectrogram, span.value, colours.value];
    if (!spectrogram || !spanHz || !scale) return null;
    const timeMs = spectrogram.timeRange(Math.min(height, WATERFALL_ROWS));
    return waterfall.chart({
      spectrogram,
      spanHz,
      time: clockAxis(timeMs, timeZone.value),
      colours: scale,
      boxes: hidesEvents ? [] : shownEvents.value.map((event) => boxOf(event, timeMs[1])),
      formatTime: (atMs) => formatClock(atMs, timeZone.value),
    });
  }

  return (
    <Plot title="Waterfall" class="waterfall" chart={chart} gestures={gestures}>
      <WaterfallKey events={{ isShown: !hidesEvents, toggle: () => toggleTrace('Events') }} />
    </Plot>
  );
}
