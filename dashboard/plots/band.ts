import { ink } from '../preferences/theme.ts';
import type { Trace } from './chart.ts';
import type { Surface } from './surface.ts';

const OPACITY = 0.32;
const OPEN_OPACITY = 0.1;

/** Shades a trace's confidence band. A side that the data cannot bound runs, fainter, to the edge of the plot. */
export function drawBand(surface: Surface, xs: readonly number[], { values, band, ink: colour }: Trace): void {
  if (!band) return;
  const { context, height } = surface;
  const x = (k: number): number => surface.x(xs[k]);
  const y = (bound: number | null, k: number): number => surface.y(bound ?? values[k] ?? NaN);
  const isDrawn = (k: number): boolean => typeof values[k] === 'number';

  context.beginPath();
  for (let first = 0, end = 0; first < xs.length; first = ++end) {
    for (; isDrawn(end); end++) context[end === first ? 'moveTo' : 'lineTo'](x(end), y(band.high[end], end));
    for (let k = end - 1; k >= first; k--) context.lineTo(x(k), y(band.low[k], k));
  }
  context.fillStyle = ink(colour, OPACITY);
  context.fill();

  context.fillStyle = ink(colour, OPEN_OPACITY);
  for (let k = 0; k < xs.length; k++) {
    if (!isDrawn(k) || (band.low[k] !== null && band.high[k] !== null)) continue;
    const [left, right] = [k - 1, k + 1].map((next) => Math.round((x(k) + x(isDrawn(next) ? next : k)) / 2));
    const level = y(null, k);
    if (band.high[k] === null) context.fillRect(left, 0, right - left, level);
    if (band.low[k] === null) context.fillRect(left, level, right - left, height - level);
  }
}
