import type { JSX } from 'preact';
import type { Estimate } from '../../core/model/estimate.ts';
import { unit } from '../daemon/feed.ts';
import { isListening, startListening } from '../listen/listening.ts';
import { listenExactlyAt, listenNear } from '../listen/targets.ts';
import { binsOf, findPeaks, highestPeak, levelAt, type Bins } from '../plots/bins.ts';
import { around, clamp, widthOf } from '../plots/range.ts';
import type { Surface } from '../plots/surface.ts';
import { linkTo, numberParameter } from '../state/route.ts';
import { ink } from '../preferences/theme.ts';
import { formatFixed, formatFrequency, formatBounds, formatSigned } from '../../core/text/figures.ts';
import { Figure } from '../widgets/figure.tsx';
import { Panel } from '../widgets/panel.tsx';
import { scene, shownSpectra } from './display.ts';
import { binHz, span } from './span.ts';
import { zoomScene } from './zoom.ts';

const PEAK_EXCURSION_DB = 6;

const markerHz = numberParameter('marker');
/** Where the marker stood when Delta was pressed. */
const anchorHz = numberParameter('delta');

/** Markers ride on the mean, and on the live trace until there is one. */
export function markedTrace(): Bins | null {
  const spectrum = shownSpectra.value?.spectrum;
  return spectrum ? binsOf(spectrum, spectrum.db) : (scene.value?.live ?? null);
}

/** The frequency of the highest point within reach of a click. */
export function peakNear(frequencyHz: number, reachHz: number): number {
  const trace = markedTrace();
  return (trace && highestPeak(trace, around(frequencyHz, 2 * reachHz))?.frequencyHz) ?? frequencyHz;
}

/** Call it in answer to a click. A zoom shows single lines, so there the user's aim is better than any centring. */
function listenAt(frequencyHz: number, reachHz = binHz.value): void {
  if (zoomScene.value) listenExactlyAt(peakNear(frequencyHz, Math.min(reachHz, widthOf(span.value ?? [0, 0]) / 100)));
  else listenNear(frequencyHz, reachHz);
}

export function listenToMarker(): void {
  if (markerHz.value === null) startListening();
  else listenAt(markerHz.value);
}

/** While the page listens, the sound follows the marker. */
function moveMarker(frequencyHz: number, clickedHz = frequencyHz, reachHz?: number): void {
  markerHz.value = frequencyHz;
  if (isListening.value) listenAt(clickedHz, reachHz);
}

export function placeMarker(frequencyHz: number, _y: number, reachHz: number): void {
  moveMarker(peakNear(frequencyHz, reachHz), frequencyHz, reachHz);
}

function levelOf(frequencyHz: number): Estimate {
  const [trace, spectrum] = [markedTrace(), shownSpectra.value?.spectrum];
  const [low, high] = [spectrum?.lowDb, spectrum?.highDb].map((bound) =>
    spectrum && bound ? levelAt(binsOf(spectrum, bound), frequencyHz) : null,
  );
  return { value: trace && levelAt(trace, frequencyHz), low, high };
}

function goToPeak(belowDb: number): void {
  const trace = markedTrace();
  const peaks = trace && span.value ? findPeaks(trace, span.value, PEAK_EXCURSION_DB) : [];
  const peak = peaks.find(({ levelDb }) => levelDb < belowDb) ?? peaks.at(0);
  if (peak) moveMarker(peak.frequencyHz);
}

export function drawMarkers(surface: Surface): void {
  for (const [name, frequencyHz] of Object.entries({ M: markerHz.value, R: anchorHz.value })) {
    const levelDb = frequencyHz === null ? null : levelOf(frequencyHz).value;
    if (frequencyHz === null || levelDb === null) continue;
    const [x, y] = [surface.x(frequencyHz), clamp(surface.y(levelDb), [28, surface.height])];
    if (x < 0 || x > surface.width) continue;
    surface.context.fillStyle = ink('text');
    surface.context.fill(new Path2D(`M${x} ${y - 2}l-5 -9h10z`));
    surface.label(name, x, y - 20, 'text');
  }
}

export function Markers(): JSX.Element {
  const [marker, anchor] = [markerHz.value, anchorHz.value];
  const level = marker === null ? null : levelOf(marker);
  const anchorDb = anchor === null ? null : levelOf(anchor).value;
  const resolutionHz = (scene.value?.live.stepHz ?? 1) / 2;
  return (
    <Panel
      title="Marker"
      tools={
        marker !== null && (
          <a class="link" href={linkTo('hunt', { target: marker.toFixed(0), width: null })}>
            Hunt this signal
          </a>
        )
      }
    >
      {marker === null || !level ? (
        <p class="hint">Click the spectrum, or press Peak.</p>
      ) : (
        <dl class="figures">
          <Figure label="Marker frequency">{formatFrequency(marker, resolutionHz)}</Figure>
          <Figure label="Marker level" unit={`${unit.value}/Hz`} detail={formatBounds(level)}>
            {formatFixed(level.value)}
          </Figure>
          {anchor !== null && (
            <>
              <Figure label="Δ frequency" detail={`from R at ${formatFrequency(anchor, resolutionHz)}`}>
                {marker > anchor && '+'}
                {formatFrequency(marker - anchor, resolutionHz)}
              </Figure>
              <Figure label="Δ level" unit="dB">
                {formatSigned((level.value ?? NaN) - (anchorDb ?? NaN))}
              </Figure>
            </>
          )}
        </dl>
      )}
      <div class="buttons">
        <button type="button" onClick={() => goToPeak(Infinity)}>
          Peak
        </button>
        <button type="button" onClick={() => goToPeak(level?.value ?? Infinity)}>
          Next peak
        </button>
        {marker !== null && (
          <>
            <button
              type="button"
              aria-pressed={anchor !== null}
              onClick={() => (anchorHz.value = anchor === null ? marker : null)}
            >
              Delta
            </button>
            <button type="button" onClick={() => (markerHz.value = anchorHz.value = null)}>
              Clear
            </button>
          </>
        )}
      </div>
    </Panel>
  );
}
