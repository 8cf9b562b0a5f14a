import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { ALERT_RULES, RECORDING_RULES } from '../../../docker/monitoring/rules.ts';
import { requireTool, ROOT } from '../../support/requirements.ts';
import { scratchFolder } from '../../support/scratch.ts';

const TARGET = { job: 'sdrmon', instance: 'roof', site: 'north' };
const RECEIVER = { ...TARGET, receiver: 'main' };

// One value a minute. Faults begin at minute 61 and end at minute 100.
const [FAULT_MINUTE, CURED_MINUTE, LAST_MINUTE] = [60, 100, 140];
const minutes = Array.from({ length: LAST_MINUTE + 1 }, (_, minute) => minute);
const gauge = (usual, faulty = usual) => minutes.map((m) => (m > FAULT_MINUTE && m <= CURED_MINUTE ? faulty : usual));
function counter(usualPerMinute, faultyPerMinute = usualPerMinute) {
  let total = 0;
  return gauge(usualPerMinute, faultyPerMinute).map((step) => (total += step));
}

/** A healthy sensor, with a channel in ordinary use and a beacon that is always on. */
const STEADY = {
  up: gauge(1),
  'sdrmon_storage_up store=history': gauge(1),
  'sdrmon_storage_damaged store=history': gauge(0),
  'sdrmon_storage_bytes store=history': gauge(4e8),
  'sdrmon_channel_out_of_band channel=elsewhere': gauge(1),
  sdrmon_mask_suspended: gauge(0),
  sdrmon_receiver_up: gauge(1),
  sdrmon_center_frequency_hertz: gauge(434e6),
  sdrmon_sample_rate_hertz: gauge(2.4e6),
  sdrmon_gain_db: gauge(30),
  sdrmon_reconnects_total: counter(0),
  sdrmon_samples_total: counter(999_000),
  sdrmon_dropped_samples_total: counter(1000),
  sdrmon_clipped_samples_total: counter(999),
  sdrmon_measured_seconds_total: counter(60),
  sdrmon_band_busy_seconds_total: counter(3),
  sdrmon_events_total: counter(7),
  sdrmon_mask_broken_seconds_total: counter(0),
  'sdrmon_flagged_seconds_total flag=overload': counter(1),
  'sdrmon_flagged_seconds_total flag=nonstationary': counter(40),
  ...estimate('sdrmon_noise_floor_dbfs_per_hertz', [-98.25, -98, -97.75]),
  sdrmon_noise_baseline_dbfs_per_hertz: gauge(-98),
  ...estimate('sdrmon_impulsive_ratio', [0, 0, 1e-4]),
  'sdrmon_channel_busy_seconds_total channel=voice': counter(30),
  'sdrmon_channel_observed_seconds_total channel=voice': counter(60),
  'sdrmon_channel_threshold_dbfs channel=voice': gauge(-50),
  ...estimate('sdrmon_channel_power_dbfs channel=voice', [-56, -55, -54]),
  'sdrmon_channel_busy_seconds_total channel=beacon': counter(60),
  'sdrmon_channel_observed_seconds_total channel=beacon': counter(60),
  'sdrmon_channel_expects_carrier channel=beacon': gauge(1),
  'sdrmon_channel_threshold_dbfs channel=beacon': gauge(-50),
  ...estimate('sdrmon_channel_power_dbfs channel=beacon', [-31, -30, -29]),
};

function estimate(series, usual, faulty = usual) {
  return Object.fromEntries(
    ['low', 'value', 'high'].map((bound, k) => [`${series} bound=${bound}`, gauge(usual[k], faulty[k])]),
  );
}

const floor = (...faulty) => estimate('sdrmon_noise_floor_dbfs_per_hertz', [-98.25, -98, -97.75], faulty);
const beacon = (...faulty) => estimate('sdrmon_channel_power_dbfs channel=beacon', [-31, -30, -29], faulty);
const impulses = (...faulty) => estimate('sdrmon_impulsive_ratio', [0, 0, 1e-4], faulty);

const FAULTS = {
  SdrmonUnreachable: {
    series: { up: gauge(1, 0) },
    labels: TARGET,
    summary: 'The daemon on roof (north) cannot be scraped.',
  },
  SdrmonSensorSilent: { series: { up: gauge(1, '_') }, labels: TARGET, summary: 'roof (north) has stopped reporting.' },
  SdrmonReceiverDown: {
    series: { sdrmon_receiver_up: gauge(1, 0) },
    summary: 'main on roof (north) delivers no samples.',
  },
  SdrmonReceiverFlapping: {
    series: { sdrmon_reconnects_total: counter(0, 1) },
    summary: 'main on roof (north) was reopened more than 5 times in 30 minutes.',
  },
  SdrmonSamplesDropping: {
    series: { sdrmon_dropped_samples_total: counter(1000, 20_000) },
    summary: 'main on roof (north) loses more than 1% of its samples.',
  },
  SdrmonOverload: {
    series: { 'sdrmon_flagged_seconds_total flag=overload': counter(1, 12) },
    labels: { ...RECEIVER, flag: 'overload' },
    summary: 'main on roof (north) is overloaded more than 10% of the time.',
  },
  SdrmonNoiseFloorRising: {
    series: floor(-94.5, -94, -93.5),
    labels: RECEIVER,
    summary: 'The noise floor of main on roof (north) is more than 3 dB over its usual level.',
  },
  SdrmonChannelBusy: {
    series: { 'sdrmon_channel_busy_seconds_total channel=voice': counter(30, 60) },
    labels: { ...RECEIVER, channel: 'voice' },
    summary: 'voice of main on roof (north) is busy more than 90% of the time.',
  },
  SdrmonCarrierMissing: {
    series: beacon(-56, -55, -54),
    labels: { ...RECEIVER, channel: 'beacon' },
    summary: 'The carrier expected in beacon of main on roof (north) is missing.',
  },
  SdrmonCarrierUnwatched: {
    series: { 'sdrmon_channel_out_of_band channel=beacon': gauge('_', 1) },
    labels: { ...RECEIVER, channel: 'beacon' },
    summary: 'The carrier expected in beacon of main on roof (north) lies outside the tuned band.',
  },
  SdrmonMaskSuspended: {
    series: { sdrmon_mask_suspended: gauge(0, 1) },
    summary: 'The limit mask of main on roof (north) is suspended.',
  },
  SdrmonStorageDamaged: {
    series: { 'sdrmon_storage_damaged store=history': gauge(0, 1) },
    labels: { ...TARGET, store: 'history' },
    summary: 'The history on roof (north) has lost stored data.',
  },
  SdrmonMaskBroken: {
    series: {
      sdrmon_mask_broken_seconds_total: counter(0, 0.002),
      'sdrmon_mask_broken_info frequency=434MHz': gauge('_', 1),
    },
    labels: { ...RECEIVER, frequency: '434MHz' },
    summary: 'The spectrum of main on roof (north) went over its limit mask at 434MHz.',
  },
  SdrmonNewEmitter: {
    series: { 'sdrmon_new_emitter_info emitter=a1 frequency=434MHz': gauge('_', 1) },
    labels: { ...RECEIVER, emitter: 'a1', frequency: '434MHz' },
    summary: 'main on roof (north) hears a new emitter at 434MHz.',
  },
  SdrmonImpulsiveNoise: {
    series: impulses(2e-4, 4e-4, 6e-4),
    labels: { ...RECEIVER, bound: 'low' },
    summary: 'main on roof (north) hears persistent impulsive noise.',
  },
  SdrmonStorageFailing: {
    series: { 'sdrmon_storage_up store=history': gauge(1, 0) },
    labels: { ...TARGET, store: 'history' },
    summary: 'The history on roof (north) cannot write.',
  },
};

const NO_BASELINE = { sdrmon_noise_baseline_dbfs_per_hertz: gauge('_') };

const NEAR_MISSES = {
  'a steady scene': {},
  'a noise floor whose value has risen 5 dB, but not its lower bound': floor(-96, -93, -91),
  'a noise floor that rose with the gain': {
    ...floor(-88.25, -88, -87.75),
    sdrmon_noise_baseline_dbfs_per_hertz: gauge(-98, -88),
    sdrmon_gain_db: gauge(30, 40),
  },
  'a noise floor that rose with a retune, on a daemon that gives no baseline': {
    ...NO_BASELINE,
    ...floor(-88.25, -88, -87.75),
    sdrmon_center_frequency_hertz: gauge(434e6, 1e8),
  },
  'a carrier whose value is under the threshold, but not its upper bound': beacon(-58, -52, -49),
  'impulses that the interval cannot tell from none': impulses(1e-6, 4e-4, 2e-3),
  'bursts of traffic, which are too long to be impulses': impulses(0.05, 0.1, 0.2),
  'a young database whose log is folded in at a restart': { 'sdrmon_storage_bytes store=history': gauge(4.4e6, 2e5) },
  'a receiver that is down for one minute': { sdrmon_receiver_up: minutes.map((m) => (m === 70 ? 0 : 1)) },
  'a restart, which resets the counters': Object.fromEntries(
    Object.entries(STEADY)
      .filter(([series]) => series.includes('_total'))
      .map(([series, values]) => [series, values.map((total, m) => (m > 70 ? total - values[70] : total))]),
  ),
};

const selector = (name, labels) => `${name}{${Object.entries(labels).map(([key, value]) => `${key}="${value}"`)}}`;

function inputSeries(changes) {
  return Object.entries({ ...STEADY, ...changes }).map(([key, values]) => {
    const [name, ...pairs] = key.split(' ');
    const owner = name === 'up' || name.startsWith('sdrmon_storage') ? TARGET : RECEIVER;
    const labels = { ...owner, ...Object.fromEntries(pairs.map((pair) => pair.split('='))) };
    return { series: selector(name, labels), values: values.join(' ') };
  });
}

/** Holds if the alerts of this name, and no others, have fired at any time. */
function everFired(...names) {
  return {
    expr: `group by (alertname) (count_over_time(ALERTS{alertstate="firing"}[${LAST_MINUTE}m]))`,
    eval_time: `${LAST_MINUTE}m`,
    exp_samples: names.map((alertname) => ({ labels: selector('', { alertname }), value: 1 })),
  };
}

function promtoolTest(context, changes, expectations) {
  const path = join(scratchFolder(), 'test.yml');
  const tests = [{ interval: '1m', input_series: inputSeries(changes), ...expectations }];
  writeFileSync(
    path,
    stringify({ rule_files: [join(ROOT, 'docker/prometheus/rules.yml')], evaluation_interval: '1m', tests }),
  );
  const { stdout, stderr } = spawnSync(requireTool(context, 'promtool'), ['test', 'rules', path], { encoding: 'utf8' });
  return stdout + stderr;
}

test.for(ALERT_RULES)(
  '$name fires for its fault alone, and ends after it',
  ({ name, severity, description }, context) => {
    const { series, labels = RECEIVER, summary } = FAULTS[name];
    const firing = [{ exp_labels: { ...labels, severity }, exp_annotations: { summary, description } }];
    const at = (minute, alerts) => ({ eval_time: `${minute}m`, alertname: name, exp_alerts: alerts });
    const result = promtoolTest(context, series, {
      alert_rule_test: [at(FAULT_MINUTE, []), at(CURED_MINUTE, firing), at(LAST_MINUTE, [])],
      promql_expr_test: [everFired(name)],
    });
    expect(result).toContain('SUCCESS');
  },
);

test.for(Object.keys(NEAR_MISSES))('nothing fires for %s', (name, context) => {
  expect(promtoolTest(context, NEAR_MISSES[name], { promql_expr_test: [everFired()] })).toContain('SUCCESS');
});

test('the noise alert lasts as long as the interference', (context) => {
  const day = (usual, faulty) => [`${usual}x60`, `${faulty}x1440`];
  const series = {
    'sdrmon_noise_floor_dbfs_per_hertz bound=low': day(-98.25, -94.5),
    'sdrmon_noise_floor_dbfs_per_hertz bound=high': day(-97.75, -93.5),
    sdrmon_noise_baseline_dbfs_per_hertz: day(-98, -98),
  };
  const firing = {
    expr: 'count(ALERTS{alertname="SdrmonNoiseFloorRising",alertstate="firing"})',
    eval_time: '8h',
    exp_samples: [{ labels: '{}', value: 1 }],
  };
  expect(promtoolTest(context, series, { promql_expr_test: [firing] })).toContain('SUCCESS');
});

test('a daemon that gives no baseline and names no frequency still raises both alerts', (context) => {
  const series = { ...NO_BASELINE, ...floor(-94.5, -94, -93.5), sdrmon_mask_broken_seconds_total: counter(0, 1) };
  const expectation = everFired('SdrmonNoiseFloorRising', 'SdrmonMaskBroken');
  expect(promtoolTest(context, series, { promql_expr_test: [expectation] })).toContain('SUCCESS');
});

test('a data folder that is gone altogether raises the alert of lost data', (context) => {
  const series = { 'sdrmon_storage_bytes store=history': gauge(4e8, 1e5) };
  expect(promtoolTest(context, series, { promql_expr_test: [everFired('SdrmonStorageDamaged')] })).toContain('SUCCESS');
});

test('a beacon does not begin to count as a busy channel when scrapes fail', (context) => {
  const cutOff = Object.entries(STEADY).map(([series, values]) => [series, [...values.slice(0, 60), 'stale']]);
  const everPending = {
    expr: 'count_over_time(ALERTS{alertname="SdrmonChannelBusy"}[2h])',
    eval_time: '2h',
    exp_samples: [],
  };
  expect(promtoolTest(context, Object.fromEntries(cutOff), { promql_expr_test: [everPending] })).toContain('SUCCESS');
});

const byChannel = [
  [0.5, { channel: 'voice' }],
  [1, { channel: 'beacon' }],
];
const RECORDED = {
  'channel:sdrmon_occupancy:ratio_rate5m': byChannel,
  'channel:sdrmon_occupancy:ratio_rate15m': byChannel,
  'receiver:sdrmon_band_occupancy:ratio_rate15m': [[0.05]],
  'receiver:sdrmon_dropped_samples:ratio_rate5m': [[0.001]],
  'receiver:sdrmon_clipped_samples:ratio_rate5m': [[0.001]],
  'receiver:sdrmon_events_per_minute:rate5m': [[7]],
  'receiver:sdrmon_noise_floor_rise_db:median6h': [[-0.5]],
};

test('every recording rule gives the value worked out by hand', (context) => {
  const checks = Object.keys(RECORDING_RULES).map((record) => ({
    expr: `round(1e6 * ${record})`,
    eval_time: '50m',
    exp_samples: RECORDED[record].map(([value, labels]) => ({
      labels: selector('', { ...RECEIVER, ...labels }),
      value: 1e6 * value,
    })),
  }));
  expect(promtoolTest(context, {}, { promql_expr_test: checks })).toContain('SUCCESS');
});
