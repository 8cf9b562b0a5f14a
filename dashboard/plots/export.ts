import { ink } from '../preferences/theme.ts';
import { formatFixed } from '../../core/text/figures.ts';
import { colourStops } from './colour-maps.ts';
import type { Key } from './legend.tsx';
import type { Values } from './range.ts';
import { createCanvas, FONT } from './surface.ts';

const LINE_PX = 18;
const MARGIN_PX = 12;
const SWATCH_PX = 20;
const RAMP_PX = 120;

/** Columns of numbers under headings that we wrote ourselves, so nothing needs quoting. */
export type Columns = Record<string, Values>;

export function saveCsv(title: string, columns: Columns): void {
  const series = Object.values(columns);
  const rows = Array.from(series[0], (_, row) =>
    series.map((values) => (Number.isFinite(values[row]) ? values[row] : '')),
  );
  const lines = [Object.keys(columns), ...rows].map((cells) => `${cells.join()}\r\n`);
  save(new Blob(lines, { type: 'text/csv' }), title, 'csv');
}

/** The plot under its title and caption, and over its legend, so that the picture can be read by itself. */
export function savePng(title: string, caption: string[], plot: HTMLCanvasElement, { entries, colours }: Key): void {
  const shown = entries.filter((entry) => !entry.hidden);
  const [width, plotHeight] = [plot.width / devicePixelRatio, plot.height / devicePixelRatio];
  const height = plotHeight + LINE_PX * (1 + caption.length + shown.length + (colours ? 1 : 0)) + 2 * MARGIN_PX;
  const context = createCanvas(plot.width, Math.ceil(height * devicePixelRatio));
  context.scale(devicePixelRatio, devicePixelRatio);
  context.fillStyle = ink('panel');
  context.fillRect(0, 0, width, height + 1);
  context.textBaseline = 'middle';

  let y = MARGIN_PX + LINE_PX / 2;
  const writeLine = (text: string, indent = 0, font = FONT): void => {
    Object.assign(context, { font, fillStyle: ink('text') });
    context.fillText(text, MARGIN_PX + indent, y, width - indent - 2 * MARGIN_PX);
    y += LINE_PX;
  };
  writeLine(title, 0, `bold ${FONT}`);
  for (const line of caption) writeLine(line);
  context.drawImage(plot, 0, y - LINE_PX / 2, width, plotHeight);
  y += plotHeight;

  for (const entry of shown) {
    Object.assign(context, { strokeStyle: ink(entry.ink), lineWidth: entry.widthPx ?? 1 });
    context.setLineDash(entry.dash ?? []);
    context.stroke(new Path2D(`M${MARGIN_PX} ${y}h${SWATCH_PX}`));
    writeLine(entry.label, SWATCH_PX + 6);
  }
  if (colours) {
    const ramp = context.createLinearGradient(MARGIN_PX, 0, MARGIN_PX + RAMP_PX, 0);
    colourStops(colours.map).forEach((colour, k, stops) => ramp.addColorStop(k / (stops.length - 1), colour));
    context.fillStyle = ramp;
    context.fillRect(MARGIN_PX, y - 5, RAMP_PX, 10);
    writeLine(`${colours.range.map((level) => formatFixed(level, 0)).join(' to ')} ${colours.unit}`, RAMP_PX + 6);
  }
  context.canvas.toBlob((blob) => blob && save(blob, title, 'png'));
}

function save(blob: Blob, title: string, extension: string): void {
  const stamp = new Date().toISOString().replace(/[-:]|\.\d+/g, '');
  const download = `sdrmon-${title.toLowerCase().replace(/\W+/g, '-')}-${stamp}.${extension}`;
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement('a'), { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
