import { useSignal } from '@preact/signals';
import type { JSX } from 'preact';
import { session } from '../daemon/feed.ts';
import { ListenButton } from '../listen/listen-button.tsx';
import { isListening, stopListening } from '../listen/listening.ts';
import { binsOf } from '../plots/bins.ts';
import { moveView } from '../plots/gestures.ts';
import { bind, Segments, Select, Toggle } from '../widgets/fields.tsx';
import { ColourFields } from '../widgets/colour-fields.tsx';
import { levels, manualLevels, panAndZoom, resetMaxHold, showPersistence } from './display.ts';
import { listenToMarker, markedTrace } from './markers.tsx';
import { dragTool } from './plots.tsx';
import { detector, speed } from './scene-builder.ts';
import { paused, reference } from './scene.ts';
import { zoomedSpan } from './span.ts';

const TOOLS = [
  ['pan', 'Pan'],
  ['channel', 'Add channel'],
  ['ignore', 'Ignore'],
] as const;

const SPEEDS = [
  ['auto', 'Automatic'],
  ['fast', '25 rows/s'],
  ['medium', '5 rows/s'],
  ['slow', '1 row/s'],
] as const;

const DETECTORS = [
  ['average', 'Average'],
  ['peak', 'Peak'],
] as const;

function toggleReference(): void {
  const trace = reference.value ? null : markedTrace();
  reference.value = trace && binsOf(trace, trace.levels);
}

export function Toolbar(): JSX.Element {
  const isOpen = useSignal(false);
  return (
    <section class="toolbar" aria-label="Display">
      <div class="buttons">
        <Toggle label="Pause" setting={paused} />
        <ListenButton isPressed={isListening.value} onClick={isListening.value ? stopListening : listenToMarker} />
        <div class="segments" role="group" aria-label="Zoom">
          <button type="button" aria-label="Zoom out" onClick={() => moveView(panAndZoom, 2)}>
            −
          </button>
          <button type="button" aria-label="Zoom in" onClick={() => moveView(panAndZoom, 0.5)}>
            +
          </button>
          <button type="button" disabled={!zoomedSpan.value} onClick={() => panAndZoom.show(null)}>
            Full span
          </button>
        </div>
        <button type="button" aria-expanded={isOpen.value} onClick={() => (isOpen.value = !isOpen.value)}>
          Display…
        </button>
        <button type="button" onClick={resetMaxHold}>
          Reset max
        </button>
        <button type="button" aria-pressed={reference.value !== null} onClick={toggleReference}>
          Freeze reference
        </button>
        <Toggle label="Persistence" setting={showPersistence} />
        {session.value.canControl && <Segments label="What a drag does" options={TOOLS} {...bind(dragTool)} />}
        {dragTool.value !== 'pan' && <span class="hint">Now drag over the spectrum.</span>}
      </div>
      {isOpen.value && (
        <div class="fields">
          <ColourFields shown={levels.value} manual={manualLevels} />
          <Select label="Waterfall speed" options={SPEEDS} {...bind(speed)} />
          <Select label="Each row shows" options={DETECTORS} {...bind(detector)} />
        </div>
      )}
    </section>
  );
}
