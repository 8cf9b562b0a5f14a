// The per-bin traces. Their schemas, calibration, merging, storage, CSV columns and legend all follow from these rows.

export interface TraceKind {
  label: string;
  /** A density is published in dB and shifted by calibration. A share, from 0 to 1, is neither. */
  unit: 'density' | 'share';
  description: string;
  /** How two linear values make one, over time and over neighbouring bins. */
  merge?: (first: number, second: number) => number;
}

/** Beside the mean in `spectrum`. History stores them in this order, so a new one goes last. */
export const SPECTRUM_TRACES = {
  maxDb: { label: 'Max hold', unit: 'density', merge: Math.max, description: 'The greatest periodogram value.' },
} as const satisfies Record<string, Required<TraceKind> & { unit: 'density' }>;

/** In `bins`. They describe one window, and are not merged. */
export const BIN_TRACES = {
  floorDb: { label: 'Floor', unit: 'density', description: 'The noise floor.' },
  thresholdDb: { label: 'Threshold', unit: 'density', description: 'A bin is busy in a slice that is over this.' },
  maskDb: { label: 'Mask', unit: 'density', description: 'Null where there is no limit, and empty with no mask.' },
  occupancy: { label: 'Occupancy', unit: 'share', description: 'The share of time over the threshold.' },
  occupancyLow: { label: 'Lower bound', unit: 'share', description: 'Of occupancy.' },
  occupancyHigh: { label: 'Upper bound', unit: 'share', description: 'Of occupancy.' },
} as const satisfies Record<string, TraceKind>;

export type SpectrumTrace = keyof typeof SPECTRUM_TRACES;
/** Linear densities, NaN in a bin that was not seen. One that was not measured at all is empty. */
export type Traces = Record<SpectrumTrace, Float32Array>;

export const TRACE_NAMES = Object.keys(SPECTRUM_TRACES) as SpectrumTrace[];

export function mapTraces<Name extends string, Kind, Value>(
  table: Record<Name, Kind>,
  make: (name: Name, kind: Kind) => Value,
): Record<Name, Value> {
  const names = Object.keys(table) as Name[];
  return Object.fromEntries(names.map((name) => [name, make(name, table[name])])) as Record<Name, Value>;
}

export function unseenTraces(binCount: number): Traces {
  return mapTraces(SPECTRUM_TRACES, () => new Float32Array(binCount).fill(NaN));
}

/** Merges `part` into `total`, each `joinedBins` of its bins into one. */
export function addTraces(total: Traces, part: Traces, joinedBins = 1): void {
  for (const name of TRACE_NAMES) {
    const [held, added, { merge }] = [total[name], part[name], SPECTRUM_TRACES[name]];
    for (let bin = 0; bin < added.length; bin++) {
      const at = joinedBins === 1 ? bin : Math.floor(bin / joinedBins);
      if (!Number.isNaN(added[bin])) held[at] = Number.isNaN(held[at]) ? added[bin] : merge(held[at], added[bin]);
    }
  }
}
