import type { ChannelDetail } from '../../core/model/channel-detail.ts';
import type { Emitter } from '../../core/model/emitter.ts';
import type { Estimate } from '../../core/model/estimate.ts';
import type { DetectedEvent } from '../../core/model/event.ts';
import { APD_CAVEATS, meaningOf } from '../../core/model/flags.ts';
import type { Measurement } from '../../core/model/measurement.ts';
import type { Statistics } from '../../core/model/statistics.ts';
import {
  alignColumns,
  formatCount,
  formatExactPercent,
  formatInterval,
  formatSignificant,
} from '../../core/text/figures.ts';
import { describeExternalNoise } from '../../core/text/noise.ts';
import { formatHz, formatSeconds } from '../../core/units.ts';
import { printable } from './output.ts';

const UNKNOWN = '-';

function decibels(levelDb: number | null): string {
  return levelDb === null ? UNKNOWN : levelDb.toFixed(2);
}

function percent(share: number | null): string {
  if (share === null) return UNKNOWN;
  const isTiny = share > 0 && share < 1e-3;
  return `${isTiny ? Number((100 * share).toPrecision(2)) : (100 * share).toFixed(1)}%`;
}

function bounds(estimate: Estimate, show: (value: number) => string): string {
  return estimate.value === null ? '' : `(${formatInterval(estimate, show)})`;
}

function level(estimate: Estimate, unit: string): string {
  return estimate.value === null ? UNKNOWN : `${decibels(estimate.value)} ${unit} ${bounds(estimate, decibels)}`;
}

function share(estimate: Estimate): string {
  return `${percent(estimate.value)} ${bounds(estimate, percent)}`.trim();
}

function frequency(hertz: number): string {
  return formatHz(Math.round(hertz), 7);
}

/** Rows in aligned columns, indented under a heading. */
export function section(heading: string, rows: readonly (readonly string[])[]): string {
  if (rows.length === 0) return '';
  const lines = alignColumns(rows.map((row) => row.map(printable)));
  return `${printable(heading)}\n${lines.join('\n')}\n\n`;
}

/** Everything of note in one window, for people. */
export function describeWindow(measurement: Measurement): string {
  const { unit, apd, channels, quality, confidence, durationSeconds, offsetSeconds, samples, sweep } = measurement;
  const extent = sweep
    ? `${formatCount(sweep.sweeps)} ${sweep.sweeps === 1 ? 'pass' : 'passes'}`
    : `${formatCount(samples)} samples`;
  const from = offsetSeconds > 0 ? ` from ${formatSeconds(offsetSeconds, 6)}` : '';
  const intervals = `${formatExactPercent(confidence)} intervals`;
  const channelRows = channels.map(({ name, lowHz, highHz, power, occupancy, observedSeconds, flags }) => [
    name,
    `${formatHz(lowHz)} to ${formatHz(highHz)}`,
    ...(observedSeconds > 0 ? [level(power, unit), [share(occupancy), ...flags].join('  ')] : ['not observed', '']),
  ]);
  return [
    section(`${formatSeconds(durationSeconds, 4)}${from}, ${extent}, ${intervals}`, figures(measurement)),
    sweep
      ? ''
      : section(
          'Level exceeded for each share of the time',
          apd.quantiles.map((quantile) => [formatExactPercent(quantile.exceedance), level(quantile, unit)]),
        ),
    apd.caveat && !sweep ? `${APD_CAVEATS[apd.caveat]}\n\n` : '',
    channels.length > 0 ? section('Channels', [['Name', 'Edges', 'Power', 'Occupancy'], ...channelRows]) : '',
    ...channels.map(({ name, detail }) => (detail ? describeDetail(name, detail, unit) : '')),
    section(
      'Flags',
      quality.flags.map((flag) => [flag, meaningOf(flag)]),
    ),
  ].join('');
}

function describeDetail(name: string, detail: ChannelDetail, unit: string): string {
  const { bandwidthHz, power, apd, flags } = detail;
  return section(`${name}, filtered to ${formatHz(bandwidthHz, 4)}`, [
    ['Mean power', level(power.dense, unit)],
    ...apd.quantiles.map((quantile) => [`Exceeded ${formatExactPercent(quantile.exceedance)}`, level(quantile, unit)]),
    ...periodRows(detail),
    ...(flags.length > 0 ? [['Flags', flags.join(' ')]] : []),
  ]);
}

function periodRows({ cyclic, periods }: Pick<Statistics, 'cyclic' | 'periods'>): string[][] {
  const list = periods.map(({ periodSeconds }) => formatSeconds(periodSeconds, 5)).join(', ');
  return cyclic ? [[periods.length > 1 ? 'Periods' : 'Period', `${list} (${cyclic.origin})`]] : [];
}

function figures(measurement: Measurement): string[][] {
  const { unit, power, spectrum, noiseFloor, cyclic, calibration, reference, quality, sweep } = measurement;
  const { sparse, correlationTimeSeconds } = power;
  const ofSamples = [
    ['Sparse mean', `${level(sparse, unit)}, from ${formatCount(sparse.samples)} ${sparse.scheme} samples`],
    ['Peak power', power.peakDb === null ? UNKNOWN : `${decibels(power.peakDb)} ${unit}`],
  ];
  const rows = [
    ['Mean power', level(power.dense, unit)],
    ...(sweep ? [] : ofSamples),
    ['Noise floor', level(noiseFloor, `${unit}/Hz`)],
  ];
  if (reference) rows.push(['Floor above own noise', level(reference.floorAboveOwnDb, 'dB')]);
  if (calibration) {
    const { floorAboveKtbDb, externalNoiseDb, offsetDb, uncertaintyDb } = calibration;
    const doubt = uncertaintyDb === null ? 'of unstated uncertainty' : `± ${uncertaintyDb} dB`;
    rows.push(['Floor above kTB', level(floorAboveKtbDb, 'dB')]);
    if (externalNoiseDb) rows.push(['External noise', describeExternalNoise(externalNoiseDb)]);
    rows.push(['Calibration', `${decibels(offsetDb)} dB ${doubt}, which the intervals leave out`]);
  }
  const { db, lowDb, highDb, startHz, stepHz } = spectrum;
  const bin = db.reduce<number>((best, value, k) => ((value ?? -Infinity) > (db[best] ?? -Infinity) ? k : best), 0);
  if (db.at(bin) != null) {
    const density = level({ value: db[bin], low: lowDb[bin], high: highDb[bin] }, `${unit}/Hz`);
    rows.push(['Strongest bin', `${density} at ${frequency(startHz + bin * stepHz)}`]);
  }
  rows.push(['Band occupancy', share(measurement.bandOccupancy)]);
  rows.push(
    sweep
      ? ['Revisit time', formatSeconds(sweep.revisitSeconds)]
      : ['Impulsive share', share(measurement.apd.impulsiveShare)],
  );
  const cyclicSeconds = cyclic?.correlationTimeSeconds;
  const aside = cyclicSeconds ? ` (${formatSeconds(cyclicSeconds)} without the periodic mean)` : '';
  if (correlationTimeSeconds !== null) rows.push(['Correlation time', formatSeconds(correlationTimeSeconds) + aside]);
  rows.push(...periodRows(measurement));
  const limit = measurement.totals?.stability.limit;
  if (limit)
    rows.push([
      'Drift',
      `${formatSignificant(limit.db)} dB: averaging beyond ${formatSeconds(limit.seconds, 2)} gains little`,
    ]);
  if (quality.clippedFraction > 0) rows.push(['Clipped', percent(quality.clippedFraction)]);
  if (quality.droppedSamples > 0) rows.push(['Missing samples', formatCount(quality.droppedSamples)]);
  return rows;
}

/** Of fixed widths, because rows are printed as they come. */
function windowColumns(cells: readonly string[]): string {
  const widths = [12, 33, 39, 10, 0];
  return `  ${cells.map((cell, k) => cell.padEnd(widths[k])).join('  ')}`.trimEnd() + '\n';
}

export const WINDOW_HEADING = `Windows\n${windowColumns(['Start', 'Mean power', 'Noise floor', 'Peak', 'Flags'])}`;

export function windowRow({ offsetSeconds, unit, power, noiseFloor, quality }: Measurement): string {
  const levels = [level(power.dense, unit), level(noiseFloor, `${unit}/Hz`), decibels(power.peakDb)];
  return windowColumns([`${Number(offsetSeconds.toFixed(6))} s`, ...levels, quality.flags.join(' ')]);
}

/** `shown` may be only the chief ones of `total`. */
export function describeEmitters(shown: readonly Emitter[], total: number): string {
  const rows = shown.map(({ summary, name, status, events, peakDb, unit, snrDb }) => [
    summary,
    formatCount(events),
    `${decibels(peakDb)} ${unit}`,
    `${snrDb.toFixed(1)} dB`,
    [name ?? [], status === 'new' ? '(new)' : []].flat().join(' '),
  ]);
  const part = shown.length < total ? `, of which the ${shown.length} chief ones (--emitters lists all)` : '';
  const heading = `${formatCount(total)} ${total === 1 ? 'emitter' : 'emitters'}${part}`;
  return total === 0 ? 'No emitters\n\n' : section(heading, [['', 'Events', 'Peak', 'SNR', ''], ...rows]);
}

/** `shown` may be only the strongest of `total`. */
export function describeEvents(shown: readonly (DetectedEvent & { unit: string })[], total: number): string {
  if (total === 0) return 'No events\n';
  const rows = shown.map((event) => [
    `${event.offsetSeconds.toFixed(4)} s`,
    formatSeconds(event.durationSeconds),
    frequency(event.peakHz),
    formatHz(event.occupiedBandwidthHz, 3),
    `${decibels(event.peakDb)} ${event.unit}`,
    `${event.snrDb.toFixed(1)} dB`,
    event.tags.join(' '),
  ]);
  const part = shown.length < total ? `, of which the ${shown.length} strongest (--events lists all)` : '';
  const heading = `${formatCount(total)} ${total === 1 ? 'event' : 'events'}${part}`;
  return section(heading, [['Start', 'Duration', 'Frequency', 'Bandwidth', 'Peak', 'SNR', ''], ...rows]).slice(0, -1);
}
