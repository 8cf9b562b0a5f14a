import type uPlot from 'uplot';
import { ink, type Ink } from '../preferences/theme.ts';
import { clamp, type Range } from './range.ts';

export const FONT = '11px system-ui, sans-serif';
const LABEL_HEIGHT = 15;

/** Draws inside a plot's axes, in CSS pixels from their top left corner. */
export class Surface {
  readonly context: CanvasRenderingContext2D;
  readonly width: number;
  readonly height: number;
  readonly #plot: uPlot;
  readonly #labels: DOMRect[] = [];

  private constructor(plot: uPlot) {
    this.#plot = plot;
    this.context = plot.ctx;
    this.width = plot.bbox.width / devicePixelRatio;
    this.height = plot.bbox.height / devicePixelRatio;
  }

  static draw(plot: uPlot, draw: (surface: Surface) => void): void {
    const surface = new Surface(plot);
    const { context } = surface;
    context.save();
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, plot.bbox.left, plot.bbox.top);
    context.beginPath();
    context.rect(0, 0, surface.width, surface.height);
    context.clip();
    context.setLineDash([]);
    Object.assign(context, { font: FONT, textAlign: 'left', textBaseline: 'middle', lineWidth: 1 });
    draw(surface);
    context.restore();
  }

  x(value: number): number {
    return this.#plot.valToPos(value, 'x');
  }

  y(value: number): number {
    return this.#plot.valToPos(value, 'y');
  }

  /** The whole height between two values of x, and at least a pixel wide. */
  strip([low, high]: Range): DOMRect {
    return new DOMRect(this.x(low), 0, Math.max(1, this.x(high) - this.x(low)), this.height);
  }

  fill({ x, y, width, height }: DOMRect, style: string | CanvasPattern): void {
    this.context.fillStyle = style;
    this.context.fillRect(x, y, width, height);
  }

  /** Diagonal lines, which mean "nothing here": no data, or an ignored range. */
  hatch(area = new DOMRect(0, 0, this.width, this.height)): void {
    const pattern = this.context.createPattern(hatchTile(ink('muted', 0.28)), 'repeat');
    if (pattern) this.fill(area, pattern);
  }

  /** Outlines an area, in white edged with black so that it shows on any colour map. A small one grows to be seen. */
  box(area: DOMRect): void {
    const [width, height] = [Math.max(area.width + 4, 8), Math.max(area.height + 2, 6)];
    const left = Math.round(area.left + (area.width - width) / 2) + 0.5;
    const top = Math.round(area.top + (area.height - height) / 2) + 0.5;

    this.context.strokeStyle = '#0008';
    this.context.strokeRect(left + 1, top + 1, Math.round(width) - 2, Math.round(height) - 2);
    this.context.strokeStyle = '#fffa';
    this.context.strokeRect(left, top, Math.round(width), Math.round(height));
  }

  /** Centres text on a point, inside the plot. Returns false, and draws nothing, if it would cover an earlier label. */
  label(text: string, x: number, y: number, colour: Ink): boolean {
    const width = this.context.measureText(text).width + 8;
    const left = clamp(x - width / 2, [0, this.width - width]);
    const top = clamp(y - LABEL_HEIGHT / 2, [0, this.height - LABEL_HEIGHT]);
    const area = new DOMRect(left, top, width, LABEL_HEIGHT);
    if (this.#labels.some((other) => intersect(area, other))) return false;
    this.#labels.push(area);
    this.fill(area, ink('plot', 0.85));
    this.context.fillStyle = ink(colour);
    this.context.fillText(text, left + 4, top + LABEL_HEIGHT / 2 + 0.5);
    return true;
  }
}

function intersect(a: DOMRect, b: DOMRect): boolean {
  return a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
}

export function createCanvas(width: number, height: number): CanvasRenderingContext2D {
  const context = Object.assign(document.createElement('canvas'), { width, height }).getContext('2d');
  if (!context) throw new Error('This browser cannot draw on a canvas.');
  return context;
}

const hatchTiles = new Map<string, HTMLCanvasElement>();

function hatchTile(colour: string): HTMLCanvasElement {
  const known = hatchTiles.get(colour);
  if (known) return known;
  const size = 8;
  const context = createCanvas(size, size);
  context.fillStyle = colour;
  for (let k = 0; k < size; k++) context.fillRect(k, size - 1 - k, 1, 1);
  hatchTiles.set(colour, context.canvas);
  return context.canvas;
}
