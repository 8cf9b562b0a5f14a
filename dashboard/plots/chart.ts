import type { Ink } from '../preferences/theme.ts';
import type { Axis } from './axes.ts';
import type { ColourMap } from './colour-maps.ts';
import type { Range } from './range.ts';
import type { Surface } from './surface.ts';

export type Points = (number | null)[];

/** How a trace looks. Traces of one plot differ in more than their colour. */
export interface Stroke {
  label: string;
  ink: Ink;
  widthPx?: number;
  dash?: number[];
}

export interface Trace extends Stroke {
  values: Points;
  /** A confidence band. Where a side is null and the value is not, it is open. */
  band?: { low: Points; high: Points };
  hidden?: boolean;
}

export interface ColourScale {
  map: ColourMap;
  range: Range;
  unit: string;
}

/** Everything that one drawing of a plot shows. */
export interface Chart {
  x: Axis;
  y: Axis;

  xs?: number[];
  traces?: Trace[];
  /** For a plot that shows levels as colours. It has no grid. */
  colours?: ColourScale;
  underlay?(surface: Surface): void;
  overlay?(surface: Surface): void;
  /** What to say about the point under the cursor. */
  readout?(x: number, y: number): string;
}

/** The index of the value nearest to x, or −1 if there are none. */
export function nearestIndex(xs: readonly number[], x: number): number {
  return xs.reduce((best, value, k) => (best < 0 || Math.abs(value - x) < Math.abs(xs[best] - x) ? k : best), -1);
}
