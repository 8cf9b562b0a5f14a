// A window on its way between threads. Cloning would make an object of each number in its traces, so those travel as
// typed arrays, with NaN for null.
import type { WindowResult } from '../../core/analysers/window-result.ts';
import type { Measurement } from '../../core/model/measurement.ts';
import type { Plan } from '../../core/plan/cell.ts';

type Trace = (number | null)[];
type Packed<Part> = Part extends Trace ? Float64Array : { [Key in keyof Part]: Packed<Part[Key]> };
type WithTraces = Pick<Measurement, 'spectrum' | 'bins'>;

/** It leaves its plan behind, which the main thread has. */
export interface PackedWindow extends Omit<WindowResult, 'plan' | 'measurement'> {
  measurement: Omit<Measurement, keyof WithTraces> & Packed<WithTraces>;
}

export function packWindow({ plan, measurement, ...rest }: WindowResult): PackedWindow {
  const { spectrum, bins } = measurement;
  return { ...rest, measurement: { ...measurement, ...(mapLeaves({ spectrum, bins }, pack) as Packed<WithTraces>) } };
}

export function unpackWindow({ measurement, ...rest }: PackedWindow, plan: Plan): WindowResult {
  const { spectrum, bins } = measurement;
  return { ...rest, plan, measurement: { ...measurement, ...(mapLeaves({ spectrum, bins }, unpack) as WithTraces) } };
}

/** A trace is a leaf, packed or not. */
function mapLeaves(part: unknown, convert: (leaf: unknown) => unknown): unknown {
  if (typeof part !== 'object' || part === null || part instanceof Float64Array || isTrace(part)) return convert(part);
  if (Array.isArray(part)) return part.map((each) => mapLeaves(each, convert));
  return Object.fromEntries(Object.entries(part).map(([key, each]) => [key, mapLeaves(each, convert)]));
}

function isTrace(part: unknown): part is Trace {
  return Array.isArray(part) && (part[0] === null || typeof part[0] !== 'object');
}

function pack(leaf: unknown): unknown {
  if (!isTrace(leaf)) return leaf;
  const values = new Float64Array(leaf.length);
  for (let bin = 0; bin < values.length; bin++) values[bin] = leaf[bin] ?? NaN;
  return values;
}

function unpack(leaf: unknown): unknown {
  if (!(leaf instanceof Float64Array)) return leaf;
  const trace = new Array<number | null>(leaf.length);
  for (let bin = 0; bin < leaf.length; bin++) trace[bin] = leaf[bin];
  // Apart, so that only the traces which have a null become arrays of objects.
  return leaf.includes(NaN) ? trace.map((value) => (Number.isNaN(value) ? null : value)) : trace;
}
