import type { Dashboard } from '@grafana/grafana-foundation-sdk/dashboard';
import { blankDashboard, figure, graph, labelVariable, table } from './panels.ts';
import * as query from './queries.ts';
import { SENSOR_DASHBOARD_UID } from './sensor-dashboard.ts';

const SITES = 'site=~"$site"';
const KEYS = ['site', 'instance', 'receiver'];
const NAME = KEYS.map((key) => `{{${key}}}`).join(' ');
const STEP = '$__rate_interval';

const RECEIVERS = query.select('sdrmon_receiver_up', SITES);
const SCRAPED = query.select('up', 'job="sdrmon"', SITES);
const NOISE_FLOOR = query.select(query.NOISE_FLOOR, SITES, 'bound="value"');

/** A graph of a thousand sensors shows nothing, so each shows the ten that stand out at each moment. */
const highest = (expr: string): string => `topk(10, ${expr})`;

const LINK_TO_SENSOR = {
  title: 'Open this receiver',
  url: `/d/${SENSOR_DASHBOARD_UID}?${[
    '${__url_time_range}',
    '${datasource:queryparam}',
    ...KEYS.map((key) => `var-${key}=\${__data.fields.${key}:percentencode}`),
  ].join('&')}`,
};

const panels = [
  figure({ title: 'Receivers up', description: 'Those that deliver samples.', unit: 'count' }, `sum(${RECEIVERS})`),
  figure(
    { title: 'Receivers down', description: 'Their daemon answers, but has no samples.', unit: 'count', alarmAt: 1 },
    `sum(1 - ${RECEIVERS})`,
  ),
  figure(
    {
      title: 'Sensors lost',
      description: 'Seen in the last day, and now silent or unreachable.',
      unit: 'count',
      alarmAt: 1,
    },
    `count(max_over_time(${SCRAPED}[1d])) - (sum(${SCRAPED}) or vector(0))`,
  ),
  figure(
    { title: 'Samples a second', description: 'Analysed by the whole fleet.', unit: 'count' },
    `sum(${query.rate('sdrmon_samples_total', '5m', SITES)})`,
  ),
  figure(
    {
      title: 'Worst loss',
      description: 'The highest share of samples dropped, over 5 minutes.',
      unit: 'share',
      alarmAt: 0.01,
    },
    `max(${query.droppedShare('5m', SITES)})`,
  ),
  figure(
    { title: 'Events', description: 'Begun in the time range.', unit: 'count' },
    `round(sum(increase(${query.select('sdrmon_events_total', SITES)}[$__range])))`,
  ),
  table('Receivers', 'Shares are over the last 15 minutes. A name opens its dashboard.', KEYS, [
    { title: 'up', unit: 'count', expr: RECEIVERS },
    { title: 'centre', unit: 'hertz', expr: query.select('sdrmon_center_frequency_hertz', SITES) },
    { title: 'noise floor', unit: 'dbfsPerHertz', expr: NOISE_FLOOR },
    { title: 'noise rise', unit: 'db', expr: query.noiseRiseDb(SITES) },
    { title: 'band occupancy', unit: 'share', expr: query.bandOccupancy('15m', SITES) },
    { title: 'over the mask', unit: 'share', expr: query.maskBrokenShare('15m', SITES) },
    { title: 'overloaded', unit: 'share', expr: query.flaggedShare('15m', SITES, 'overload') },
    { title: 'dropped', unit: 'share', expr: query.droppedShare('15m', SITES) },
  ]).overrideByName('receiver', [{ id: 'links', value: [LINK_TO_SENSOR] }]),
  graph(
    {
      title: 'Highest noise floors',
      description: 'In dBFS, so they compare only among like radios at like gain.',
      unit: 'dbfsPerHertz',
    },
    { [NAME]: highest(NOISE_FLOOR) },
  ),
  graph(
    { title: 'Busiest channels', description: 'Busy time over observed time.', unit: 'share', empty: 'No channels' },
    { [`${NAME} {{channel}}`]: highest(query.channelOccupancy(STEP, SITES)) },
  ).max(1),
  graph(
    { title: 'Most events a minute', description: 'Events that began.', unit: 'count', width: 8 },
    { [NAME]: highest(query.eventsPerMinute(STEP, SITES)) },
  ),
  graph(
    { title: 'Most samples dropped', description: 'As a share of all samples.', unit: 'share', width: 8 },
    { [NAME]: highest(query.droppedShare(STEP, SITES)) },
  ),
  graph(
    { title: 'Versions', description: 'How many daemons run each.', unit: 'count', width: 8 },
    { '{{version}}': `count by (version) (${query.select('sdrmon_build_info', SITES)})` },
  ),
];

export function fleetDashboard(): Dashboard {
  const sites = labelVariable('site')
    .multi(true)
    .includeAll(true)
    .allValue('.*')
    .current({ text: 'All', value: '$__all' });
  const builder = blankDashboard('sdrmon-fleet', 'sdrmon fleet').withVariable(sites);
  for (const panel of panels) builder.withPanel(panel);
  return builder.build();
}
