import type { JSX } from 'preact';
import { UsageError } from '../../core/errors.ts';
import type { Emitter } from '../../core/model/emitter.ts';
import { formatHz, formatSeconds } from '../../core/units.ts';
import { status, unit } from '../daemon/feed.ts';
import { ListenButton } from '../listen/listen-button.tsx';
import { isListening, stopListening } from '../listen/listening.ts';
import { shadePassband } from '../listen/passband.ts';
import { listenToEmitter, listenWithin } from '../listen/targets.ts';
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
import { huntEmitter, offeredEmitters, useHunted } from './hunted.ts';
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

/** While the page listens, the sound follows the target. */
function aim(frequencyHz: number | null): void {
  targetHz.value = frequencyHz;
  const edges = targetEdges();
  if (edges && isListening.value) listenWithin(edges);
}

function aimAt(edges: Range): void {
  widthHz.value = widthOf(edges);
  aim(middleOf(edges));
}

function aimAtEmitter(emitter: Emitter): void {
  huntEmitter(emitter);
  if (isListening.value) listenToEmitter(emitter);
}

function aimAtStrongest(): void {
  const trace = markedTrace();
  const peak = trace && span.value && findPeaks(trace, span.value, 0).at(0);
  if (peak) aim(peak.frequencyHz);
}

function setWidth(text: string): void {
  const hertz = parseFrequency(text, targetWidthHz());
  if (hertz <= 0) throw new UsageError('bad-frequency', 'The width must be above zero, such as 25k.');
  widthHz.value = hertz;
}

const gestures: Gestures = { ...panAndZoom, pick: (x, _y, reachHz) => aim(peakNear(x, reachHz)) };

function chart({ width }: Size, edges: Range | null): Chart | null {
  const [shown, spanHz, levelsDb] = [scene.value, span.value, levels.value];
  if (!shown || !spanHz || !levelsDb) return null;
  return {
    ...spectrumChart({ ...shown, spanHz, levelsDb, unit: unit.value, columns: width, measurement: null, hidden: [] }),
    underlay: (surface) => edges && surface.fill(surface.strip(edges), ink('accent', 0.3)),
    overlay: (surface) => {
      shadePassband(surface);
      if (edges && edges[1] > spanHz[0] && edges[0] < spanHz[1])
        surface.label('Target', surface.x(middleOf(edges)), 10, 'accent');
    },
  };
}

function Target({ emitter, edges }: { emitter: Emitter | null; edges: Range | null }): JSX.Element {
  const offered = offeredEmitters.value;
  const channels = status.value?.settings.channels.slice(0, MAX_CHANNEL_BUTTONS) ?? [];

  function toggleSound(): void {
    if (isListening.value) stopListening();
    else if (emitter) listenToEmitter(emitter);
    else if (edges) listenWithin(edges);
  }

  return (
    <Panel title="Target" class="target">
      {emitter && <p>{[emitter.name, emitter.summary].filter(Boolean).join(': ')}</p>}
      <div class="fields">
        <TextField
          label="Target frequency"
          class="wide"
          placeholder="such as 433.92M"
          value={edges ? formatFrequency(middleOf(edges), binHz.value / 10) : ''}
          commit={(text) => aim(text ? parseFrequency(text, band.value?.[1] ?? 0) : null)}
        />
        <TextField
          label="Width"
          disabled={emitter !== null}
          value={formatHz(edges ? widthOf(edges) : targetWidthHz(), 4)}
          commit={setWidth}
        />
        <Select
          label="Averaging"
          options={AVERAGING_SECONDS.toSorted((a, b) => +a - +b).map((text) => [text, formatSeconds(+text)] as const)}
          {...bind(averaging)}
        />
      </div>
      <div class="buttons">
        {edges && <ListenButton isPressed={isListening.value} onClick={toggleSound} />}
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
      {offered.length > 0 && (
        <Select
          label="Emitter"
          value={emitter?.id ?? null}
          options={[
            [null, 'None'],
            ...[...offered, ...(emitter && !offered.some(({ id }) => id === emitter.id) ? [emitter] : [])].map(
              ({ id, name, summary }) => [id, name === null ? summary : `${name}: ${summary}`] as const,
            ),
          ]}
          commit={(id) => {
            const chosen = offered.find((candidate) => candidate.id === id);
            if (chosen) aimAtEmitter(chosen);
            else if (id === null && edges) aimAt(edges);
          }}
        />
      )}
      {status.value?.settings.gainDb === 'auto' && (
        <p class="error">Automatic gain hides changes of level. Set a fixed gain under Live.</p>
      )}
    </Panel>
  );
}

export function HuntView(): JSX.Element {
  const { emitter, quarry, error } = useHunted();
  const [edges, heard] = [quarry?.edges ?? targetEdges(), band.value];
  const isHeard = !edges || !heard || (middleOf(edges) >= heard[0] && middleOf(edges) <= heard[1]);
  return (
    <div class="hunt">
      {edges && isHeard ? (
        <Meter quarry={quarry ?? { edges }} averagingSeconds={Number(averaging.value)} />
      ) : (
        <p class="placeholder">
          {isHeard
            ? (error ??
              'Pick a signal: tap it in the spectrum, or choose a channel or an emitter. Then move or turn the antenna, and follow the level.')
            : 'The target lies outside what the receiver hears. Pick another, or retune under Live.'}
        </p>
      )}
      <Plot title="Spectrum" class="spectrum" chart={(size) => chart(size, edges)} gestures={gestures} />
      <Target emitter={emitter} edges={edges} />
    </div>
  );
}
