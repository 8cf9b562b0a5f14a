import { type Options, stringify } from 'csv-stringify/sync';
import type { Estimate } from '../../../core/model/estimate.ts';
import type { SpectrumEvent } from '../../../core/model/event.ts';
import type { HistoryPage, HistoryPoint, HourlyOccupancy, OccupancyPage, Setup } from '../../../core/model/history.ts';
import { TRACE_NAMES } from '../../../core/model/traces.ts';
import { spreadsheetText as text } from './spreadsheet-text.ts';

type Cell = string | number | boolean | null | undefined;

export interface Table {
  columns: string[];
  rows: Cell[][];
}

/** The first page has the header, after the byte-order mark by which Excel knows UTF-8. */
export function toCsv({ columns, rows }: Table, isFirstPage: boolean): string {
  const options: Options = {
    bom: isFirstPage,
    record_delimiter: 'windows',
    quoted_match: /[\r\n;\t]/,
    cast: { boolean: String },
  };
  return stringify(isFirstPage ? [columns, ...rows] : rows, options);
}

const SETUP_COLUMNS = ['receiver', 'simulated', 'centerHz', 'sampleRateHz', 'gainDb'];
const CHANNEL_COLUMNS = ['channel', 'lowHz', 'highHz'];

function setupCells(page: { receiver: string; setups: Setup[] }, setup: number): Cell[] {
  const { simulated, tuning } = page.setups[setup];
  return [text(page.receiver), simulated, tuning.centerHz, tuning.sampleRateHz, tuning.gainDb];
}

function channelCells({ name, lowHz, highHz }: { name: string; lowHz: number; highHz: number }): Cell[] {
  return [text(name), lowHz, highHz];
}

function estimateColumns(name: string, unit = ''): string[] {
  return [name + unit, `${name}Low${unit}`, `${name}High${unit}`];
}

function estimateCells({ value, low, high }: Estimate): Cell[] {
  return [value, low, high];
}

/** Each part of a point that a CSV file can hold, as rows. */
const POINT_TABLES = {
  band: {
    columns: [
      ...estimateColumns('power', 'Db'),
      'peakDb',
      ...estimateColumns('noiseFloor', 'Db'),
      ...estimateColumns('bandOccupancy'),
    ],
    rows: ({ power, peakDb, noiseFloor, bandOccupancy }: HistoryPoint): Cell[][] => [
      [...estimateCells(power), peakDb, ...estimateCells(noiseFloor), ...estimateCells(bandOccupancy)],
    ],
  },
  channels: {
    columns: [
      ...CHANNEL_COLUMNS,
      ...estimateColumns('power', 'Db'),
      'peakDb',
      ...estimateColumns('occupancy'),
      'busySeconds',
      'observedSeconds',
    ],
    rows: ({ channels = [] }: HistoryPoint): Cell[][] =>
      channels.map((channel) => [
        ...channelCells(channel),
        ...estimateCells(channel.power),
        channel.peakDb,
        ...estimateCells(channel.occupancy),
        channel.busySeconds,
        channel.observedSeconds,
      ]),
  },
  apd: {
    columns: ['exceedance', ...estimateColumns('level', 'Db')],
    rows: ({ apd }: HistoryPoint): Cell[][] =>
      apd?.quantiles.map((quantile) => [quantile.exceedance, ...estimateCells(quantile)]) ?? [],
  },
  spectrum: {
    columns: ['frequencyHz', ...estimateColumns('density', 'Db'), 'peakDb', ...TRACE_NAMES],
    rows: ({ spectrum }: HistoryPoint): Cell[][] =>
      spectrum?.db.map((db, bin) => {
        const { startHz, stepHz, lowDb, highDb, peakDb = spectrum.db } = spectrum;
        const traces = TRACE_NAMES.map((name) => spectrum[name][bin]);
        return [startHz + bin * stepHz, db, lowDb?.[bin], highDb?.[bin], peakDb[bin], ...traces];
      }) ?? [],
  },
};

export type PointTable = keyof typeof POINT_TABLES;

export function historyTable(page: HistoryPage, table: PointTable): Table {
  const { columns, rows } = POINT_TABLES[table];
  return {
    columns: ['start', 'stepSeconds', 'measuredSeconds', ...SETUP_COLUMNS, 'unit', ...columns, 'flags'],
    rows: page.points.flatMap((point) => {
      const { start, measuredSeconds, setup, quality } = point;
      const lead = [start, page.stepSeconds, measuredSeconds, ...setupCells(page, setup), page.setups[setup].unit];
      return rows(point).map((row) => [...lead, ...row, quality.flags.join(' ')]);
    }),
  };
}

export function occupancyTable(page: OccupancyPage): Table {
  return {
    columns: ['start', ...SETUP_COLUMNS, ...CHANNEL_COLUMNS, ...estimateColumns('occupancy'), 'observedSeconds'],
    rows: page.channels
      .flatMap((channel) => {
        const names = [...setupCells(page, channel.setup), ...channelCells(channel)];
        return channel.periods.map((period) => ({ names, ...period }));
      })
      .sort((a, b) => Number(a.start > b.start) - Number(a.start < b.start))
      .map(({ start, names, occupancy, observedSeconds }) => [
        start,
        ...names,
        ...estimateCells(occupancy),
        observedSeconds,
      ]),
  };
}

export function hourlyTable(page: HourlyOccupancy): Table {
  const figureColumns = [...estimateColumns('occupancy'), 'observedSeconds'];
  return {
    columns: [...SETUP_COLUMNS, ...CHANNEL_COLUMNS, 'timeZone', 'hour', ...figureColumns, 'busyHourStart'],
    rows: page.channels.flatMap((channel) =>
      channel.hours.map(({ hour, occupancy, observedSeconds }) => [
        ...setupCells(page, channel.setup),
        ...channelCells(channel),
        text(page.timeZone),
        hour,
        ...estimateCells(occupancy),
        observedSeconds,
        channel.busyHour?.start,
      ]),
    ),
  };
}

const EVENT_FIELDS = [
  'start',
  'durationSeconds',
  'lowHz',
  'highHz',
  'peakHz',
  'peakDb',
  'unit',
  'snrDb',
  'occupiedBandwidthHz',
  'open',
] as const;

export function eventTable(events: readonly SpectrumEvent[]): Table {
  return {
    columns: ['id', 'receiver', ...EVENT_FIELDS, 'tags', 'emitter'],
    rows: events.map((event) => [
      text(event.id),
      text(event.receiver),
      ...EVENT_FIELDS.map((field) => event[field]),
      text(event.tags.join(' ')),
      text(event.emitter ?? ''),
    ]),
  };
}
