import type { ChannelFigures } from '../model/activity.ts';
import type { ChannelDetail } from '../model/channel-detail.ts';
import type { Estimate } from '../model/estimate.ts';
import type { Measurement } from '../model/measurement.ts';
import type { Apd, Covariance, Cyclic, Power, Spectrum, Totals } from '../model/statistics.ts';
import { BIN_TRACES, mapTraces, SPECTRUM_TRACES, type TraceKind } from '../model/traces.ts';
import { fromDb } from '../units.ts';

type Trace = (number | null)[];
type Band = Record<'db' | 'lowDb' | 'highDb', Trace>;

export interface Shift {
  /** For figures of the whole band. */
  offsetDb: number;
  binOffsetsDb: Float64Array;
  offsetDbAt: (frequencyHz: number) => number;
}

/** The Measurement that a signal stronger by these offsets would have given. Every level must be listed here. */
export function shiftLevels(measurement: Measurement, { offsetDb, binOffsetsDb, offsetDbAt }: Shift): Measurement {
  const { spectrum, bins, cyclic, totals } = measurement;
  return {
    ...measurement,
    power: shiftPower(measurement.power, offsetDb),
    spectrum: shiftSpectrum(spectrum, binOffsetsDb),
    apd: shiftApd(measurement.apd, offsetDb),
    covariance: scaleCovariance(measurement.covariance, fromDb(offsetDb)),
    cyclic: cyclic && shiftCyclic(cyclic, offsetDb),
    totals: totals && shiftTotals(totals, offsetDb),
    noiseFloor: shiftEstimate(measurement.noiseFloor, offsetDb),
    bins: {
      ...bins,
      ...shiftTraces(BIN_TRACES, bins, binOffsetsDb),
      levels: bins.levels.map((level) => ({ ...level, db: shiftTrace(level.db, binOffsetsDb) })),
    },
    channels: measurement.channels.map((channel) =>
      shiftChannel(channel, offsetDbAt((channel.lowHz + channel.highHz) / 2)),
    ),
  };
}

export function shiftSpectrum(spectrum: Spectrum, offsetsDb: Float64Array): Spectrum {
  return { ...shiftBand(spectrum, offsetsDb), ...shiftTraces(SPECTRUM_TRACES, spectrum, offsetsDb) };
}

export function shiftEstimate<T extends Estimate>(estimate: T, offsetDb: number): T {
  return mapEstimate(estimate, (level) => level + offsetDb);
}

function mapEstimate<T extends Estimate>(estimate: T, convert: (value: number) => number): T {
  const [value, low, high] = [estimate.value, estimate.low, estimate.high].map((x) => (x === null ? null : convert(x)));
  return { ...estimate, value, low, high };
}

function add(levelDb: number | null, offsetDb: number): number | null {
  return levelDb === null ? null : levelDb + offsetDb;
}

function shiftTrace(trace: Trace, offsetsDb: number | Float64Array): Trace {
  return trace.map((level, k) => add(level, typeof offsetsDb === 'number' ? offsetsDb : offsetsDb[k]));
}

function shiftBand<T extends Band>(band: T, offsetsDb: number | Float64Array): T {
  const [db, lowDb, highDb] = [band.db, band.lowDb, band.highDb].map((trace) => shiftTrace(trace, offsetsDb));
  return { ...band, db, lowDb, highDb };
}

function shiftPower(power: Power, offsetDb: number): Power {
  const [dense, sparse] = [shiftEstimate(power.dense, offsetDb), shiftEstimate(power.sparse, offsetDb)];
  return { ...power, dense, sparse, peakDb: add(power.peakDb, offsetDb) };
}

function shiftApd(apd: Apd, offsetDb: number): Apd {
  return {
    ...apd,
    quantiles: apd.quantiles.map((quantile) => shiftEstimate(quantile, offsetDb)),
    curve: shiftBand(apd.curve, offsetDb),
    gaussianLevel: shiftEstimate(apd.gaussianLevel, offsetDb),
  };
}

function scaleCovariance<T extends Pick<Covariance, 'real' | 'imag' | 'standardError'>>(
  covariance: T,
  factor: number,
): T {
  const scale = (values: number[]): number[] => values.map((value) => value * factor);
  const { real, imag, standardError } = covariance;
  return { ...covariance, real: scale(real), imag: scale(imag), standardError: scale(standardError) };
}

function shiftCyclic(cyclic: Cyclic, offsetDb: number): Cyclic {
  const factor = fromDb(offsetDb);
  const [means, sparseMeans] = [cyclic.means, cyclic.sparseMeans].map((list) =>
    list.map((mean) => mapEstimate(mean, (value) => value * factor)),
  );
  const covariance = cyclic.covariance && {
    ...cyclic.covariance,
    orders: cyclic.covariance.orders.map((order) => scaleCovariance(order, factor ** 2)),
  };
  return { ...cyclic, means, sparseMeans, covariance, folded: shiftBand(cyclic.folded, offsetDb) };
}

function shiftTotals(totals: Totals, offsetDb: number): Totals {
  const [power, apd] = [shiftEstimate(totals.power, offsetDb), shiftApd(totals.apd, offsetDb)];
  return { ...totals, power, apd, peakDb: add(totals.peakDb, offsetDb) };
}

function shiftTraces<Name extends string>(
  table: Record<Name, TraceKind>,
  traces: Record<NoInfer<Name>, Trace>,
  offsetsDb: Float64Array,
): Record<Name, Trace> {
  return mapTraces(table, (name, { unit }) =>
    unit === 'density' ? shiftTrace(traces[name], offsetsDb) : traces[name],
  );
}

function shiftChannel(channel: ChannelFigures, offsetDb: number): ChannelFigures {
  return {
    ...channel,
    power: shiftEstimate(channel.power, offsetDb),
    peakDb: add(channel.peakDb, offsetDb),
    thresholdDb: add(channel.thresholdDb, offsetDb),
    ...(channel.detail && { detail: shiftDetail(channel.detail, offsetDb) }),
  };
}

function shiftDetail(detail: ChannelDetail, offsetDb: number): ChannelDetail {
  const [power, apd] = [shiftPower(detail.power, offsetDb), shiftApd(detail.apd, offsetDb)];
  return { ...detail, power, apd, cyclic: detail.cyclic && shiftCyclic(detail.cyclic, offsetDb) };
}
