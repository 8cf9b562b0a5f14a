import type { JSX } from 'preact';
import { formatFixed } from '../../core/text/figures.ts';
import type { Chart, ColourScale, Stroke } from './chart.ts';
import { colourStops } from './colour-maps.ts';

export interface Key {
  entries: (Stroke & { hasBand: boolean; hidden: boolean })[];
  colours?: ColourScale;
}

/** What a chart's legend shows, without its data. */
export function keyOf({ traces = [], colours }: Chart): Key {
  const entries = traces.map(({ values, band, hidden = false, ...stroke }) => ({ ...stroke, hasBand: !!band, hidden }));
  return { entries, colours };
}

export function Legend({ entries, colours, onToggle }: Key & { onToggle?: (label: string) => void }): JSX.Element {
  return (
    <div class="legend">
      {entries.map(({ label, ink, dash, widthPx = 1, hasBand, hidden }) => {
        const swatch = (
          <svg width="20" height="10" aria-hidden="true" style={{ color: `var(--${ink})` }}>
            {hasBand && <rect width="20" height="10" fill="currentColor" opacity="0.28" />}
            <path d="M0 5h20" stroke="currentColor" stroke-width={widthPx + 0.5} stroke-dasharray={dash?.join(' ')} />
          </svg>
        );
        return onToggle ? (
          <button key={label} type="button" aria-pressed={!hidden} onClick={() => onToggle(label)}>
            {swatch}
            {label}
          </button>
        ) : (
          <span key={label}>
            {swatch}
            {label}
          </span>
        );
      })}
      {colours && (
        <span>
          {formatFixed(colours.range[0], 0)}
          <i class="ramp" style={{ background: `linear-gradient(to right, ${colourStops(colours.map).join()})` }} />
          {formatFixed(colours.range[1], 0)} {colours.unit}
        </span>
      )}
    </div>
  );
}
