import { BigValueTextMode, VisibilityMode } from '@grafana/grafana-foundation-sdk/common';
import { type Dashboard, MappingType, RowBuilder } from '@grafana/grafana-foundation-sdk/dashboard';
import { blankDashboard, estimateGraph, figure, graph, labelVariable, table } from './panels.ts';
import * as query from './queries.ts';

export const SENSOR_DASHBOARD_UID = 'sdrmon-sensor';

// Where there is no site label, $site is empty, and site="" matches.
const SITE = 'site="$site"';
const DAEMON = `${SITE}, instance="$instance"`;
const RECEIVER = `${DAEMON}, receiver="$receiver"`;
const STEP = '$__rate_interval';
const VALUE = 'bound="value"';
const UNCALIBRATED = 'Not calibrated';

const of = (metric: string, ...matchers: string[]): string => query.select(metric, RECEIVER, ...matchers);
/** So that a short peak still shows when one pixel spans many scrapes. */
const peakOf = (metric: string): string => `max_over_time(${of(metric)}[${STEP}])`;

const overview = [
  figure(
    { title: 'Receiver', description: 'Whether samples arrive.', unit: 'count' },
    of('sdrmon_receiver_up'),
  ).mappings([
    {
      type: MappingType.ValueToText,
      options: { 0: { text: 'Down', color: 'red' }, 1: { text: 'Up', color: 'green' } },
    },
  ]),
  figure({ title: 'Source', description: 'Where the samples come from.', unit: 'count' }, of('sdrmon_receiver_info'))
    .displayName('${__field.labels.source}')
    .textMode(BigValueTextMode.Name),
  figure(
    { title: 'Centre', description: 'The tuning achieved.', unit: 'hertz' },
    of('sdrmon_center_frequency_hertz'),
  ).decimals(3),
  figure(
    { title: 'Band occupancy', description: 'Over the whole time range.', unit: 'share' },
    query.bandOccupancy('$__range', RECEIVER),
  ),
  figure(
    { title: 'Events', description: 'Begun in the time range.', unit: 'count' },
    `round(increase(${of('sdrmon_events_total')}[$__range]))`,
  ),
  figure(
    { title: 'Samples dropped', description: 'Over the whole time range.', unit: 'share', alarmAt: 0.01 },
    query.droppedShare('$__range', RECEIVER),
  ),
];

const levels = [
  estimateGraph(
    { title: 'Noise floor', description: 'The shading is the confidence interval.', unit: 'dbfsPerHertz' },
    query.NOISE_FLOOR,
    RECEIVER,
  ),
  estimateGraph(
    { title: 'Mean power', description: 'Of the whole band, with its confidence interval.', unit: 'dbfs' },
    'sdrmon_mean_power_dbfs',
    RECEIVER,
  ),
  graph(
    {
      title: 'Amplitude distribution',
      description:
        'The level that each share of the samples exceeds. In Gaussian noise, 0.0001 lies 9.6 dB over 0.368.',
      unit: 'dbfs',
    },
    { '{{exceedance}}': of('sdrmon_apd_level_dbfs', VALUE), peak: peakOf('sdrmon_peak_power_dbfs') },
  ),
  estimateGraph(
    { title: 'Impulsive share', description: 'Time spent over 13 dB above the Gaussian level.', unit: 'share' },
    'sdrmon_impulsive_ratio',
    RECEIVER,
  ),
];

const channels = [
  graph(
    {
      title: 'Channel occupancy',
      description: 'Busy time over observed time, from every sample.',
      unit: 'share',
      width: 24,
      empty: 'No channels',
    },
    { '{{channel}}': query.channelOccupancy(STEP, RECEIVER) },
  ).max(1),
  graph(
    {
      title: 'Channel power',
      description: 'In the last window before each scrape.',
      unit: 'dbfs',
      empty: 'No channels',
    },
    { '{{channel}}': of('sdrmon_channel_power_dbfs', VALUE) },
  ),
  graph(
    {
      title: 'Channel peaks',
      description: 'Held for two minutes, so that no burst is missed.',
      unit: 'dbfs',
      empty: 'No channels',
    },
    { '{{channel}}': peakOf('sdrmon_channel_peak_power_dbfs') },
  ),
];

const interference = [
  graph(
    { title: 'Events a minute', description: 'Events that began.', unit: 'count', width: 8 },
    { events: query.eventsPerMinute(STEP, RECEIVER) },
  ),
  graph(
    {
      title: 'Over the mask',
      description: 'How far the spectrum went over its limit.',
      unit: 'db',
      width: 8,
      empty: 'No mask',
    },
    { excess: peakOf('sdrmon_mask_peak_excess_db') },
  ),
  graph(
    {
      title: 'Period',
      description: 'Of the power. 10 ms or 8.33 ms is the mains.',
      unit: 'seconds',
      width: 8,
      empty: 'None found',
    },
    { period: of('sdrmon_period_seconds') },
  ).showPoints(VisibilityMode.Auto),
];

const emitters = [
  table(
    'Emitters',
    'The 10 newest that are new, and the 10 chief known ones.',
    ['status', 'frequency', 'name', 'modulation', 'emitter'],
    [
      { title: 'SNR', unit: 'db', expr: of('sdrmon_emitter_snr_db') },
      { title: 'duty cycle', unit: 'share', expr: of('sdrmon_emitter_duty_cycle_ratio') },
      { title: 'silent for', unit: 'seconds', expr: `time() - ${of('sdrmon_emitter_last_seen_timestamp_seconds')}` },
    ],
  ),
  graph(
    { title: 'Emitters by status', description: 'All that are stored.', unit: 'count', width: 24 },
    { '{{status}}': of('sdrmon_emitters') },
  ),
];

const calibrated = [
  estimateGraph(
    {
      title: 'Noise floor in dBm',
      description: 'The shading leaves out the error of the calibration.',
      unit: 'dbmPerHertz',
      empty: UNCALIBRATED,
    },
    'sdrmon_noise_floor_dbm_per_hertz',
    RECEIVER,
  ),
  graph(
    {
      title: 'Channel power in dBm',
      description: 'In the last window before each scrape.',
      unit: 'dbm',
      empty: UNCALIBRATED,
    },
    { '{{channel}}': of('sdrmon_channel_power_dbm', VALUE) },
  ),
];

const health = [
  graph(
    { title: 'Samples lost or clipped', description: 'As shares of all samples.', unit: 'share', width: 8 },
    { dropped: query.droppedShare(STEP, RECEIVER), clipped: query.clippedShare(STEP, RECEIVER) },
  ),
  graph(
    { title: 'Flagged windows', description: 'The share of time with each quality flag.', unit: 'share', width: 8 },
    { '{{flag}}': query.flaggedShare(STEP, RECEIVER) },
  ),
  graph(
    {
      title: 'Load',
      description: 'Samples are dropped when the ring is full. 100% of CPU is one core.',
      unit: 'share',
      width: 8,
    },
    { ring: peakOf('sdrmon_ring_fill_peak_ratio'), CPU: query.rate('process_cpu_seconds_total', STEP, DAEMON) },
  ),
  graph(
    { title: 'Reconnects', description: 'Times that the source was reopened.', unit: 'count', width: 8 },
    { reconnects: `increase(${of('sdrmon_reconnects_total')}[${STEP}])` },
  ),
  graph(
    { title: 'Memory', description: 'Resident, for the daemon and its workers.', unit: 'bytes', width: 8 },
    { memory: query.select('process_resident_memory_bytes', DAEMON) },
  ),
  graph(
    { title: 'Storage', description: 'As a share of its quota.', unit: 'share', width: 8, empty: 'Switched off' },
    {
      '{{store}}': `${query.select('sdrmon_storage_bytes', DAEMON)} / ${query.select('sdrmon_storage_limit_bytes', DAEMON)}`,
    },
  ),
];

export function sensorDashboard(): Dashboard {
  const builder = blankDashboard(SENSOR_DASHBOARD_UID, 'sdrmon sensor')
    .withVariable(labelVariable('site'))
    .withVariable(labelVariable('instance', SITE))
    .withVariable(labelVariable('receiver', DAEMON));
  for (const panel of overview) builder.withPanel(panel);
  const rows = {
    Emitters: emitters,
    Levels: levels,
    Channels: channels,
    Interference: interference,
    Calibrated: calibrated,
    Health: health,
  };
  for (const [title, panels] of Object.entries(rows)) {
    builder.withRow(new RowBuilder(title));
    for (const panel of panels) builder.withPanel(panel);
  }
  return builder.build();
}
