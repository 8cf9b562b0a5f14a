import type { JSX } from 'preact';
import { UsageError } from '../../core/errors.ts';
import { formatHz, formatSeconds } from '../../core/units.ts';
import { status, unit } from '../daemon/feed.ts';
import { levels, panAndZoom, scene } from '../live/display.ts';
import { markedTrace, peakNear } from '../live/markers.tsx';
import { band, binHz, span } from '../live/span.ts';
import { roundStep } from '../plots/axes.ts';
import { findPeaks } from '../plots/bins.ts';
import type { Chart } from '../plots/chart.ts';
import type { Gestures } from '../plots/gestures.ts';
import { Plot } from '../plots/plot.tsx';
import { around, middleOf, widthOf, type Range } from '../plots/range.ts';
import type { Size } from '../plots/renderer.ts';
import { edgesOf, spectrumChart } from '../plots/spectrum.ts';
import { choiceParameter, numberParameter } from '../state/route.ts';
import { ink } from '../preferences/theme.ts';
import { parseFrequency } from '../text/entries.ts';
import { formatFrequency } from '../../core/text/figures.ts';
import { bind, Select, TextField } from '../widgets/fields.tsx';
import { Panel } from '../widgets/panel.tsx';
import { Meter } from './meter.tsx';

const DEFAULT_WIDTH_BINS = 8;
const MAX_CHANNEL_BUTTONS = 16;
const AVERAGING_SECONDS = ['1', '0.5', '3', '10'] as const;

const targetHz = numberParameter('target');
const widthHz = numberParameter('width');
const averaging = choiceParameter('averaging', AVERAGING_SECONDS);

function targetWidthHz(): number {
  return widthHz.value !== null && widthHz.value > 0 ? widthHz.value : roundStep(DEFAULT_WIDTH_BINS * binHz.value);
}

function targetEdges(): Range | null {
  return targetHz.value === null ? null : around(targetHz.value, targetWidthHz());
}

function aimAt(edges: Range): void {
  targetHz.value = middleOf(edges);
  widthHz.value = widthOf(edges);
}

function aimAtStrongest(): void {
  const trace = markedTrace();
  const peak = trace && span.value && findPeaks(trace, span.value, 0).at(0);
  if (peak) targetHz.value = peak.frequencyHz;
}

function setWidth(text: string): void {
  const hertz = parseFrequency(text, targetWidthHz());
  if (hertz <= 0) throw new UsageError('bad-frequency', 'The width must be above zero, such as 25k.');
  widthHz.value = hertz;
}

const gestures: Gestures = { ...panAndZoom, pick: (x, _y, reachHz) => (targetHz.value = peakNear(x, reachHz)) };

function chart({ width }: Size): Chart | null {
  const [shown, spanHz, levelsDb, edges] = [scene.value, span.value, levels.value, targetEdges()];
  if (!shown || !spanHz || !levelsDb) return null;
  return {
    ...spectrumChart({ ...shown, spanHz, levelsDb, unit: unit.value, columns: width, measurement: null, hidden: [] }),
    underlay: (surface) => edges && surface.fill(surface.strip(edges), ink('accent', 0.3)),
    overlay: (surface) => {
      if (edges && edges[1] > spanHz[0] && edges[0] < spanHz[1])
        surface.label('Target', surface.x(middleOf(edges)), 10, 'accent');
    },
  };
}

function Target(): JSX.Element {
  const channels = status.value?.settings.channels.slice(0, MAX_CHANNEL_BUTTONS) ?? [];
  return (
    <Panel title="Target" class="target">
      <div class="fields">
        <TextField
          label="Target frequency"
          class="wide"
          placeholder="such as 433.92M"
          value={targetHz.value === null ? '' : formatFrequency(targetHz.value, binHz.value / 10)}
          commit={(text) => (targetHz.value = text ? parseFrequency(text, band.value?.[1] ?? 0) : null)}
        />
        <TextField label="Width" class="narrow" value={formatHz(targetWidthHz(), 4)} commit={setWidth} />
        <Select
          label="Averaging"
          options={AVERAGING_SECONDS.toSorted((a, b) => +a - +b).map((text) => [text, formatSeconds(+text)] as const)}
          {...bind(averaging)}
        />
      </div>
      <div class="buttons">
        <button type="button" onClick={aimAtStrongest}>
          Strongest signal
        </button>
        {channels.map((channel) => (
          <button
            key={channel.name}
            type="button"
            class="named"
            aria-pressed={String(targetEdges()) === String(edgesOf(channel))}
            onClick={() => aimAt(edgesOf(channel))}
          >
            {channel.name}
          </button>
        ))}
      </div>
      {status.value?.settings.gainDb === 'auto' && (
        <p class="error">Automatic gain hides changes of level. Set a fixed gain under Live.</p>
      )}
    </Panel>
  );
}

export function HuntView(): JSX.Element {
  const [edges, heard] = [targetEdges(), band.value];
  const isHeard = !edges || !heard || (middleOf(edges) >= heard[0] && middleOf(edges) <= heard[1]);
  return (
    <div class="hunt">
      {edges && isHeard ? (
        <Meter edges={edges} averagingSeconds={Number(averaging.value)} />
      ) : (
        <p class="placeholder">
          {isHeard
            ? 'Pick a signal: tap it in the spectrum, or choose a channel. Then move or turn the antenna, and follow the level.'
            : 'The target lies outside what the receiver hears. Pick another, or retune under Live.'}
        </p>
      )}
      <Plot title="Spectrum" class="spectrum" chart={chart} gestures={gestures} />
      <Target />
    </div>
  );
}
