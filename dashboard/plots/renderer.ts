import uPlot from 'uplot';
import { ink, theme } from '../preferences/theme.ts';
import type { Tick } from './axes.ts';
import { drawBand } from './band.ts';
import type { Chart, Trace } from './chart.ts';
import { widthOf } from './range.ts';
import { FONT, Surface } from './surface.ts';

/** The same for all plots, so that a waterfall lines up with the spectrum above it. */
const Y_AXIS_PX = 56;
const LABEL_INSET_PX = 8;
const CHARACTER_PX = 7;
const AXIS_LABEL_PX = 16;
const RIGHT_PADDING_PX = 12;
const TOP_PADDING_PX = 20;
const X_AXIS_PX = 20;

export interface Size {
  width: number;
  height: number;
}

/** The room that is left inside the axes. */
export function innerSize({ width, height }: Size): Size {
  return {
    width: width - Y_AXIS_PX - RIGHT_PADDING_PX,
    height: height - X_AXIS_PX - AXIS_LABEL_PX - TOP_PADDING_PX,
  };
}

/** Draws Charts with uPlot, which it rebuilds only when the set of traces or the theme changes. */
export class Renderer {
  readonly #host: HTMLElement;
  readonly #onCursor: () => void;
  #plot: uPlot | null = null;
  #chart: Chart | null = null;
  #layout = '';

  constructor(host: HTMLElement, onCursor: () => void) {
    this.#host = host;
    this.#onCursor = onCursor;
  }

  get chart(): Chart | null {
    return this.#chart;
  }

  get canvas(): HTMLCanvasElement | null {
    return this.#plot?.ctx.canvas ?? null;
  }

  /** Where the inside of the axes lies in the window. */
  get area(): DOMRect | null {
    return this.#plot?.over.getBoundingClientRect() ?? null;
  }

  /** The readout for the point under the mouse, or nothing if it is elsewhere. */
  get readout(): string {
    const { left = -1, top = -1 } = this.#plot?.cursor ?? {};
    if (!this.#plot || left < 0) return '';
    return this.#chart?.readout?.(this.#plot.posToVal(left, 'x'), this.#plot.posToVal(top, 'y')) ?? '';
  }

  draw(chart: Chart, size: Size): void {
    const traces = chart.traces?.filter((trace) => !trace.hidden) ?? [];
    const layout = JSON.stringify([theme.value, traces.map(({ label }) => label)]);
    if (layout !== this.#layout) this.clear();
    this.#layout = layout;
    this.#chart = chart;
    // uPlot needs a series, even if it has nothing in it.
    const series = traces.length > 0 ? traces.map((trace) => trace.values) : [[null, null]];
    const data: uPlot.AlignedData = [traces.length > 0 && chart.xs ? chart.xs : [...chart.x.range], ...series];
    const plot = (this.#plot ??= new uPlot(this.#options(chart, traces, size), data, this.#host));
    plot.batch(() => {
      if (plot.width !== size.width || plot.height !== size.height) plot.setSize(size);
      plot.setData(data, false);
      for (const key of ['x', 'y'] as const) plot.setScale(key, { min: chart[key].range[0], max: chart[key].range[1] });
      plot.redraw(false, true);
    });
  }

  clear(): void {
    this.#plot?.destroy();
    this.#plot = this.#chart = null;
  }

  #options(first: Chart, traces: Trace[], size: Size): uPlot.Options {
    const chart = (): Chart => this.#chart ?? first;
    const series = traces.map(({ ink: colour, widthPx = 1, dash }): uPlot.Series => ({
      stroke: ink(colour),
      width: widthPx,
      dash: dash?.map((lengthPx) => lengthPx * devicePixelRatio),
      points: { show: false },
      pxAlign: 0,
    }));
    const scale = (key: 'x' | 'y'): uPlot.Scale => ({ time: false, auto: false, range: () => [...chart()[key].range] });
    const underlay = (surface: Surface): void => {
      surface.fill(new DOMRect(0, 0, surface.width, surface.height), ink('plot'));
      chart().underlay?.(surface);
      for (const trace of chart().traces ?? []) drawBand(surface, chart().xs ?? [], trace);
    };
    return {
      ...size,
      series: [{}, ...(series.length > 0 ? series : [{}])],
      padding: [TOP_PADDING_PX, RIGHT_PADDING_PX, 0, 0],
      legend: { show: false },
      cursor: { points: { show: false }, drag: { x: false, y: false }, bind: { dblclick: () => null } },
      scales: { x: scale('x'), y: scale('y') },
      axes: [axisOptions(chart, 'x'), axisOptions(chart, 'y')],
      hooks: {
        drawClear: [(plot) => Surface.draw(plot, underlay)],
        draw: [
          (plot) => Surface.draw(plot, (surface) => chart().overlay?.(surface)),
          (plot) => labelY(plot, chart().y.label),
        ],
        setCursor: [this.#onCursor],
      },
    };
  }
}

/** Upright and above its axis, which leaves a phone more width than a label on its side would. */
function labelY({ ctx }: uPlot, label: string): void {
  ctx.save();
  ctx.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(ctx, { font: FONT, fillStyle: ink('muted'), textAlign: 'left', textBaseline: 'top' });
  ctx.fillText(label, LABEL_INSET_PX, 2);
  ctx.restore();
}

function axisOptions(chart: () => Chart, key: 'x' | 'y'): uPlot.Axis {
  let ticks: Tick[] = [];
  // A long axis spreads its labels further than they need, for a calmer grid.
  const roomAlong = (lengthPx: number) => (characters: number) =>
    Math.max(lengthPx / 16, key === 'x' ? CHARACTER_PX * characters + 14 : 24);
  return {
    stroke: ink('muted'),
    font: FONT,
    labelFont: FONT,
    ...(key === 'x' && { label: () => chart().x.label, labelSize: AXIS_LABEL_PX }),
    size: key === 'x' ? X_AXIS_PX : Y_AXIS_PX,
    gap: key === 'x' ? 3 : 1,
    space: 1,
    grid: { show: !chart().colours, stroke: ink('muted', 0.16), width: 1 },
    ticks: { stroke: ink('grid'), width: 1, size: 3 },
    // We place the ticks, but uPlot draws no axis unless one of its steps fits: this one always does.
    incrs: [Number.MAX_SAFE_INTEGER],
    splits: ({ bbox }) => {
      const lengthPx = Math.max(1, key === 'x' ? bbox.width : bbox.height) / devicePixelRatio;
      const { range } = chart()[key];
      const isUncut = ({ value, label }: Tick): boolean =>
        key === 'y' ||
        ((range[1] - value) / widthOf(range)) * lengthPx + RIGHT_PADDING_PX >= (CHARACTER_PX * label.length) / 2;
      ticks = chart()[key].ticks(lengthPx, roomAlong(lengthPx)).filter(isUncut);
      return ticks.map((tick) => tick.value);
    },
    values: () => ticks.map((tick) => tick.label),
  };
}
