// Past the band's bins, the daemon makes this page a finer spectrum of what it shows.
import { computed, effect, signal, untracked } from '@preact/signals';
import { decodeFrame } from '../../core/model/frame.ts';
import type { Zoom } from '../../core/model/zoom.ts';
import { receiverUrl } from '../daemon/api.ts';
import { dwellBand, isFlowing, levelBasis, receiverName, unit } from '../daemon/feed.ts';
import { followProbe } from '../daemon/probe.ts';
import { coverageOf } from '../plots/bins.ts';
import { around, confine, middleOf, widthOf, type Range } from '../plots/range.ts';
import { view } from '../state/route.ts';
import { freeze, SceneBuilder, type Scene } from './scene-builder.ts';
import { bandScene, paused } from './scene.ts';
import { binHz, span, steadyRange } from './span.ts';

/** With fewer of the band's bins in view, each is several pixels wide. */
const FEWEST_BAND_BINS = 200;
/** A zoom covers this much more than is shown, so that a small move needs no new one. */
const MARGIN = 1.4;
/** A narrower range would get no finer bins. */
const NARROWEST_HZ = 1000;
/** A gesture passes through many spans, and only the last is worth a zoom. */
const SETTLE_MS = 200;
/** The few segments of a frame scatter further below the floor than the band's many. */
const SCATTER_DB = 5;

interface ZoomScene extends Scene {
  /** Null until the first average. */
  average: Zoom | null;
}

const running = signal<ZoomScene | null>(null);
const frozen = signal<ZoomScene | null>(null);
const isHidden = signal(document.hidden);
let builder: SceneBuilder | null = null;

export const zoomProblem = signal<string | null>(null);
export const canZoom = computed(() => dwellBand.value !== null && !dwellBand.value.band.sweep && binHz.value > 1);
export const wantsZoom = computed(
  () => canZoom.value && span.value !== null && widthOf(span.value) < FEWEST_BAND_BINS * binHz.value,
);

/** At the band's lower edge, the view reaches half a bin further than any zoom can. */
function covers([lowHz, highHz]: Range, shown: Range): boolean {
  const { centerHz = 0, sampleRateHz = Infinity } = dwellBand.value?.band ?? {};
  return lowHz <= Math.max(shown[0], centerHz - sampleRateHz / 2) + 1 && highHz >= shown[1] - 1;
}

const wantedRange = steadyRange((previous) => {
  const [shown, heard] = [span.value, dwellBand.value?.band];
  const isSeen = (view.value === 'live' || view.value === 'hunt') && !isHidden.value;
  if (!wantsZoom.value || !isSeen || !shown || !heard) return null;
  const limits = around(heard.centerHz, heard.sampleRateHz);
  const widthHz = Math.max(NARROWEST_HZ, MARGIN * widthOf(shown));
  const fits =
    previous && widthOf(previous) <= MARGIN * widthHz && previous[0] >= limits[0] && previous[1] <= limits[1];
  return fits && covers(previous, shown) ? previous : confine(around(Math.round(middleOf(shown)), widthHz), limits);
});

/** Null unless it covers what is shown. Until a finer zoom has begun, the one before stands in. */
export const zoomScene = computed(() => {
  const held = paused.value ? frozen.value : running.value;
  return wantsZoom.value && held && span.value && covers(coverageOf(held.live), span.value) ? held : null;
});

export function resetZoomMaxHold(): void {
  builder?.resetMaxHold();
}

export function startZoom(): void {
  document.addEventListener('visibilitychange', () => (isHidden.value = document.hidden));
  computed(() => paused.value).subscribe((isPaused) => {
    const now = running.peek();
    frozen.value = isPaused && now ? freeze(now) : null;
  });
  let heldBasis = '';
  effect(() => {
    const [range, name] = [wantedRange.value, isFlowing.value ? receiverName.value : null];
    const basis = `${levelBasis.value} ${unit.value}`;
    zoomProblem.value = null;
    // After a change of gain or tuning, the zoom before cannot stand in.
    if (!range || basis !== heldBasis) running.value = null;
    heldBasis = basis;
    if (!range || name === null) return undefined;
    const url = receiverUrl(name, '/zoom', { lowHz: range[0], highHz: range[1] });
    let stop: (() => void) | undefined;
    const timer = setTimeout(() => (stop = follow(url)), SETTLE_MS);
    return () => {
      clearTimeout(timer);
      stop?.();
    };
  });
}

function follow(url: string): () => void {
  let average: Zoom | null = null;
  builder = null;
  return followProbe(url, {
    binary: (data) =>
      untracked(() => {
        const frame = decodeFrame(data);
        if (!frame) return;
        // The waterfall goes on from what is on the screen, and turns fine from here.
        builder ??= new SceneBuilder((zoomScene.value ?? bandScene.value)?.spectrogram.copy());
        const scene = builder.advance(frame);
        running.value = { ...scene, floorDb: (bandScene.value?.floorDb ?? scene.floorDb) - SCATTER_DB, average };
      }),
    message(message) {
      if (message.type === 'zoom') average = message.data;
    },
    problem(text) {
      zoomProblem.value = text;
      if (text !== null) running.value = builder = average = null;
    },
  });
}
