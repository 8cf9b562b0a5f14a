import { ink } from '../preferences/theme.ts';
import { formatFixed, formatFrequency } from '../../core/text/figures.ts';
import { frequencyAxis, type Axis } from './axes.ts';
import { levelAt, toColumns } from './bins.ts';
import type { Chart, ColourScale } from './chart.ts';
import { colourTable } from './colour-maps.ts';
import { overlaps, widthOf, type Range } from './range.ts';
import type { Spectrogram } from './spectrogram.ts';
import { createCanvas, type Surface } from './surface.ts';

const LOSS_MARK_PX = 7;

/** An area of time and frequency to outline, such as an event. */
export interface Box {
  spanHz: Range;
  timeMs: Range;
  label?: string;
}

export interface WaterfallView {
  spectrogram: Spectrogram;
  spanHz: Range;
  /** In milliseconds, within the time that the spectrogram holds. */
  time: Axis;
  colours: ColourScale;
  boxes: readonly Box[];
  formatTime(timeMs: number): string;
}

/** Turns a Spectrogram into Charts, newest row on top. While the view stays the same, it paints only new rows. */
export class Waterfall {
  #image = createCanvas(1, 1);
  #painted = { spectrogram: null as Spectrogram | null, view: '', newest: -Infinity };
  #table: Uint32Array = new Uint32Array();

  chart(view: WaterfallView): Chart {
    const { spectrogram, colours } = view;
    return {
      x: frequencyAxis(view.spanHz),
      y: view.time,
      colours,
      underlay: (surface) => {
        this.#paint(view, Math.round(surface.width));
        surface.hatch();
        this.#show(surface, spectrogram);
      },
      overlay: (surface) => {
        markLosses(surface, spectrogram);
        outline(surface, view);
      },
      readout: (frequencyHz, timeMs) => {
        const row = spectrogram.row(Math.floor(timeMs / spectrogram.rowMs));
        const levelDb = row ? levelAt(row, frequencyHz) : null;
        const level = levelDb === null ? 'no data' : `${formatFixed(levelDb)} ${colours.unit}`;
        return `${formatFrequency(frequencyHz, widthOf(view.spanHz) / 1000)} · ${view.formatTime(timeMs)} · ${level}`;
      },
    };
  }

  /** The image is a ring like the spectrogram's, upside down. */
  #paint({ spectrogram, spanHz, colours }: WaterfallView, width: number): void {
    const { rowCount, newest } = spectrogram;
    const view = JSON.stringify([spanHz, colours, width]);
    let oldest = newest - rowCount + 1;
    if (view === this.#painted.view && spectrogram === this.#painted.spectrogram) {
      oldest = Math.max(oldest, this.#painted.newest);
    } else {
      Object.assign(this.#image.canvas, { width, height: rowCount });
      this.#table = colourTable(colours.map);
    }
    this.#painted = { spectrogram, view, newest };

    const line = new ImageData(width, 1);
    const pixels = new Uint32Array(line.data.buffer);
    const columns = new Float32Array(width);
    const [lowDb, perDb] = [colours.range[0], 255 / widthOf(colours.range)];
    for (let number = oldest; number <= newest; number++) {
      const row = spectrogram.row(number);
      if (!row) pixels.fill(0);
      else if (number === oldest || row !== spectrogram.row(number - 1)) {
        toColumns(row, spanHz, columns, 'nearest');
        for (let x = 0; x < width; x++) {
          const shade = Math.max(0, Math.min(255, (columns[x] - lowDb) * perDb));
          pixels[x] = Number.isNaN(shade) ? 0 : this.#table[shade | 0];
        }
      }
      this.#image.putImageData(line, 0, rowCount - 1 - spectrogram.indexOf(number));
    }
  }

  #show(surface: Surface, spectrogram: Spectrogram): void {
    const [top, bottom] = [1, 0].map((end) => Math.round(surface.y(spectrogram.timeRange()[end])));
    const height = bottom - top;
    const ringTop = top + (height * (spectrogram.indexOf(spectrogram.newest) + 1)) / spectrogram.rowCount;
    surface.context.imageSmoothingEnabled = false;
    for (const y of [ringTop - height, ringTop])
      surface.context.drawImage(this.#image.canvas, 0, y, surface.width, height);
  }
}

function markLosses(surface: Surface, spectrogram: Spectrogram): void {
  for (let age = 0; age < spectrogram.rowCount; age++) {
    const number = spectrogram.newest - age;
    if (!spectrogram.hasLoss(number)) continue;
    const y = Math.round(surface.y(number * spectrogram.rowMs));
    surface.fill(new DOMRect(0, y - 1, LOSS_MARK_PX, 2), ink('danger'));
  }
}

function outline(surface: Surface, { boxes, spanHz, time }: WaterfallView): void {
  for (const box of boxes) {
    if (!overlaps(box.spanHz, spanHz) || !overlaps(box.timeMs, time.range)) continue;
    const { x, width } = surface.strip(box.spanHz);
    const [bottom, top] = box.timeMs.map((timeMs) => surface.y(timeMs));
    surface.box(new DOMRect(x, top, width, bottom - top));
    if (box.label) surface.label(box.label, x + width / 2, top - 14, 'text');
  }
}
