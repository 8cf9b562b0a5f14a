import type { FrequencyRange } from '../../core/model/detection-settings.ts';
import type { Measurement } from '../../core/model/measurement.ts';
import { ink } from '../preferences/theme.ts';
import { formatFixed, formatFrequency, formatBounds } from '../../core/text/figures.ts';
import { frequencyAxis, linearAxis } from './axes.ts';
import { binsOf, columnCentres, levelAt, traceOf, type Bins } from './bins.ts';
import type { Chart, Stroke, Trace } from './chart.ts';
import type { Columns } from './export.ts';
import { levelColumns, levelStroke } from './levels.ts';
import { overlaps, widthOf, type Range, type Values } from './range.ts';
import type { Surface } from './surface.ts';
import { BIN_TRACES, SPECTRUM_TRACES, TRACE_NAMES, type TraceKind } from '../../core/model/traces.ts';

const STROKES = {
  reference: { label: 'Reference', ink: 'reference', dash: [5, 2] },
  live: { label: 'Live', ink: 'live' },
  mean: { label: 'Mean', ink: 'mean' },
} satisfies Record<string, Stroke>;

const PLAIN_STYLE: Omit<Stroke, 'label'> = { ink: 'muted', dash: [4, 2, 1, 2] };
const STYLES: Partial<Record<string, Omit<Stroke, 'label'>>> = {
  maxDb: { ink: 'max' },
  floorDb: { ink: 'floor', dash: [1, 3] },
  thresholdDb: { ink: 'threshold', dash: [6, 4] },
  maskDb: { ink: 'danger', dash: [10, 3, 2, 3], widthPx: 1.5 },
};

type NamedRange = FrequencyRange & { name: string };

/** What a spectrum's plot takes from a Measurement. */
export type Spectra = Pick<Measurement, 'spectrum' | 'unit' | 'centerHz'> & Partial<Pick<Measurement, 'bins'>>;

export interface SpectrumView {
  spanHz: Range;
  levelsDb: Range;
  unit: string;
  columns: number;
  measurement: Spectra | null;
  live?: Bins;
  maxHold?: Bins;
  reference?: Bins | null;
  /** The labels of traces that were switched: off, or on for the levels by share of time, which start off. */
  hidden: readonly string[];
}

export function spectrumChart(view: SpectrumView): Chart {
  const { spanHz, columns, measurement, unit } = view;
  const measured = (levels?: Values): Bins | null =>
    measurement && levels?.length ? binsOf(measurement.spectrum, levels) : null;
  const reduce = (bins: Bins | null): (number | null)[] => (bins ? traceOf(bins, spanHz, columns) : []);
  const traceFor = (stroke: Stroke, bins?: Bins | null, isExtra = false): Trace[] => {
    const hidden = view.hidden.includes(stroke.label) !== isExtra;
    return bins ? [{ ...stroke, hidden, values: hidden ? [] : reduce(bins) }] : [];
  };
  const { spectrum, bins } = measurement ?? {};
  const held: Partial<Record<string, Bins>> = { maxDb: view.maxHold };
  const tracesOf = (table: Record<string, TraceKind>, levels?: Partial<Record<string, unknown>>): Trace[] =>
    Object.entries(table)
      .filter(([, { unit }]) => unit === 'density')
      .flatMap(([name, { label }]) =>
        traceFor({ label, ...(STYLES[name] ?? PLAIN_STYLE) }, held[name] ?? measured(levels?.[name] as Values)),
      );
  const band = { low: reduce(measured(spectrum?.lowDb)), high: reduce(measured(spectrum?.highDb)) };
  return {
    x: frequencyAxis(spanHz, measurement?.centerHz === 0 || undefined),
    y: linearAxis(`${unit}/Hz`, view.levelsDb),
    xs: columnCentres(spanHz, columns),
    traces: [
      ...tracesOf(SPECTRUM_TRACES, spectrum),
      ...traceFor(STROKES.reference, view.reference),
      ...traceFor(STROKES.live, view.live),
      ...traceFor(STROKES.mean, measured(spectrum?.db)).map((trace) => ({ ...trace, band })),
      ...tracesOf(BIN_TRACES, bins),
      ...(bins?.levels ?? []).flatMap((level, k) => traceFor(levelStroke(level, k), measured(level.db), true)),
    ],
    readout: (frequencyHz, cursorDb) => {
      const at = (levels?: Values): number | null => {
        const trace = measured(levels);
        return trace && levelAt(trace, frequencyHz);
      };
      const mean = { value: at(spectrum?.db), low: at(spectrum?.lowDb), high: at(spectrum?.highDb) };
      const cursor = `${formatFrequency(frequencyHz, widthOf(spanHz) / columns)} · ${formatFixed(cursorDb)} ${unit}/Hz`;
      return mean.value === null ? cursor : `${cursor} · mean ${formatFixed(mean.value)} (${formatBounds(mean)})`;
    },
  };
}

export function spectrumColumns({ spectrum, bins, unit }: Spectra): Columns {
  return {
    frequency_hz: spectrum.db.map((_, bin) => spectrum.startHz + bin * spectrum.stepHz),
    [`mean_${unit}_per_hz`]: spectrum.db,
    [`low_${unit}_per_hz`]: spectrum.lowDb,
    [`high_${unit}_per_hz`]: spectrum.highDb,
    ...Object.fromEntries(TRACE_NAMES.map((name) => [name.replace(/Db$/, `_${unit}_per_hz`), spectrum[name]])),
    ...levelColumns(bins?.levels ?? [], unit),
  };
}

export function edgesOf({ lowHz, highHz }: FrequencyRange): Range {
  return [lowHz, highHz];
}

export function shadeChannels(surface: Surface, channels: readonly FrequencyRange[], spanHz: Range): void {
  for (const edges of channels.map(edgesOf)) {
    if (!overlaps(edges, spanHz)) continue;
    const strip = surface.strip(edges);
    surface.fill(strip, ink('accent', 0.1));
    surface.fill(new DOMRect(strip.x, 0, Math.max(1, strip.width - 1), 2), ink('accent'));
  }
}

/** A name that finds no room in two lines is left out until the user zooms in. */
export function nameChannels(surface: Surface, channels: readonly NamedRange[], spanHz: Range): void {
  const shown = channels.filter((channel) => overlaps(edgesOf(channel), spanHz));
  if (shown.length > surface.width / 15) return;
  for (const { name, lowHz, highHz } of shown) {
    const text = name.length > 24 ? `${name.slice(0, 23)}…` : name;
    [11, 27].some((y) => surface.label(text, surface.x((lowHz + highHz) / 2), y, 'accent'));
  }
}
