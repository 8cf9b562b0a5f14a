import { spawnSync } from 'node:child_process';
import { afterEach, expect, test, vi } from 'vitest';
import { shiftLevels } from '../../../core/calibration/shift-levels.ts';
import { keyedUniform } from '../../../core/random.ts';
import { METRICS } from '../../../server/metrics/metrics.ts';
import { tableRows } from '../../support/docs.ts';
import { play } from '../../support/emitters.ts';
import { fakeEvent, FakeReceiver } from '../../support/fake-receiver.ts';
import { realWindow, startServer } from '../../support/http-server.ts';
import { requireTool } from '../../support/requirements.ts';

afterEach(() => vi.useRealTimers());

const { measurement, plan } = realWindow();
const [tone, idle] = measurement.channels;
const BROKEN_MASK = { state: 'broken', learningSecondsLeft: null, brokenSeconds: 0.02, worstExcessDb: 7, worstHz: 1e8 };

function inDbm(dbfs, offsetDb = -30) {
  const binOffsetsDb = new Float64Array(dbfs.spectrum.db.length).fill(offsetDb);
  return { ...shiftLevels(dbfs, { offsetDb, binOffsetsDb, offsetDbAt: () => offsetDb }), unit: 'dBm' };
}

async function start(options) {
  const { call, receiver } = await startServer(options);
  receiver.settings.channels = plan.detection.channels;
  const text = async () => (await call('GET /metrics')).body;
  /** By series, written without the label of the receiver `main`. */
  const scrape = async () => {
    const lines = (await text()).replace(/receiver="main",?/g, '').replaceAll('{}', '');
    return Object.fromEntries(
      Array.from(lines.matchAll(/^([^#\n].*) (\S+)$/gm), ([, series, value]) => [series, Number(value)]),
    );
  };
  return { receiver, text, scrape };
}

/** A receiver with something to say in every metric. */
async function startBusy() {
  const started = await start({ stores: true });
  const { receiver } = started;
  const name = 'a "b" \\ {c}\n# é,d';
  receiver.settings.channels = [
    { ...plan.detection.channels[0], name, expectCarrier: true },
    { name: 'far', lowHz: 1, highHz: 2 },
  ];
  receiver.settings.mask = [{ lowHz: 1, highHz: 2, limitDb: -50 }];
  const status = receiver.status.bind(receiver);
  receiver.status = () => ({ ...status(), turn: { share: 0.5 } });
  const window = realWindow({
    start: new Date().toISOString(),
    mask: BROKEN_MASK,
    channels: [{ ...tone, name }, idle],
  });
  window.measurement.reference = { floorAboveOwnDb: { value: 6, low: 5.5, high: 6.5 } };
  const calibration = { offsetDb: -30, externalNoiseDb: { value: 11, low: 10.4, high: 11.6 } };
  receiver.measure(window, { ...inDbm(window.measurement), calibration });
  receiver.emit('event', fakeEvent(), true);
  play(receiver.emitters, [{ at: 70, seconds: 1, hz: 434e6 }], { to: 75 });
  receiver.emitters.amend(receiver.emitters.listed()[0], { name });
  return started;
}

test('levels read what the signal holds, between their bounds', async () => {
  const { receiver, scrape } = await start();
  receiver.measure(realWindow());
  const series = await scrape();
  // Noise of power 0.001 over 2 MHz, and a tone of power 0.01.
  expect(series['sdrmon_mean_power_dbfs{bound="value"}']).toBeCloseTo(10 * Math.log10(0.011), 1);
  expect(series['sdrmon_noise_floor_dbfs_per_hertz{bound="value"}']).toBeCloseTo(10 * Math.log10(0.001 / 2e6), 0);
  const [low, value, high] = ['low', 'value', 'high'].map(
    (bound) => series[`sdrmon_channel_power_dbfs{channel="tone",bound="${bound}"}`],
  );
  expect(value).toBeCloseTo(-20, 1);
  expect([low < value, value < high]).toEqual([true, true]);
  expect(series['sdrmon_apd_level_dbfs{exceedance="0.0001",bound="value"}']).toBeGreaterThan(
    series['sdrmon_apd_level_dbfs{exceedance="0.368",bound="value"}'],
  );
  expect(series).toMatchObject({
    sdrmon_receiver_up: 1,
    sdrmon_samples_total: 200_000,
    sdrmon_center_frequency_hertz: 100e6,
  });
  expect(Object.keys(series).join()).not.toContain('_dbm');
});

test('a calibrated receiver adds a twin in dBm to every level in dBFS', async () => {
  const { receiver, scrape } = await start();
  receiver.measure(realWindow(), inDbm(measurement));
  const series = await scrape();
  const levels = Object.keys(series).filter((name) => name.includes('_dbfs'));
  expect(levels.length).toBeGreaterThan(30);
  for (const name of levels) expect(series[name.replace('_dbfs', '_dbm')], name).toBeCloseTo(series[name] - 30, 2);
});

test('an open bound has no series', async () => {
  const { receiver, scrape } = await start();
  receiver.measure(realWindow({ noiseFloor: { value: -90, low: null, high: Infinity } }));
  expect(Object.entries(await scrape()).filter(([name]) => name.includes('noise_floor'))).toEqual([
    ['sdrmon_noise_floor_dbfs_per_hertz{bound="value"}', -90],
  ]);
});

test('counters start at 0, and sum every window and event between two scrapes', async () => {
  const { receiver, scrape } = await start();
  const expected = {
    'sdrmon_channel_busy_seconds_total{channel="tone"}': 1.75,
    'sdrmon_channel_observed_seconds_total{channel="tone"}': 3,
    'sdrmon_flagged_seconds_total{flag="overload"}': 2,
    sdrmon_measured_seconds_total: 3,
    sdrmon_band_busy_seconds_total: 0.375,
    sdrmon_mask_broken_seconds_total: 0.06,
    sdrmon_events_total: 3,
  };
  expect(await scrape()).toMatchObject(Object.fromEntries(Object.keys(expected).map((name) => [name, 0])));
  for (const busySeconds of [0.25, 1, 0.5]) {
    const quality = { ...measurement.quality, flags: busySeconds < 1 ? ['overload'] : [] };
    const channels = [{ ...tone, busySeconds, observedSeconds: 1 }];
    const bandOccupancy = { value: 0.125, low: 0, high: 1 };
    receiver.measure(realWindow({ durationSeconds: 1, channels, quality, bandOccupancy, mask: BROKEN_MASK }));
    for (const isNew of [true, false]) receiver.emit('event', fakeEvent({ open: isNew }), isNew);
  }
  expect(await scrape()).toMatchObject(expected);
  receiver.totals.samples = 2 ** 53 - 1;
  expect(await scrape()).toMatchObject({ ...expected, sdrmon_samples_total: 2 ** 53 - 1 });
});

test('a burst between scrapes shows to every scraper for two minutes, and then goes', async () => {
  const { receiver, scrape } = await start();
  vi.useFakeTimers({ toFake: ['performance'] });
  vi.advanceTimersByTime(9999);
  const measure = (peakDb, mask) =>
    receiver.measure(realWindow({ power: { ...measurement.power, peakDb }, channels: [{ ...tone, peakDb }], mask }));
  const quiet = () => measure(-40, { ...BROKEN_MASK, state: 'clear', worstExcessDb: null });
  const peaks = async () => {
    const series = await scrape();
    const names = [
      'peak_power_dbfs',
      'channel_peak_power_dbfs{channel="tone"}',
      'mask_peak_excess_db',
      'event_peak_snr_db',
      'ring_fill_peak_ratio',
    ];
    return names.map((name) => series[`sdrmon_${name}`]);
  };

  receiver.totals.ringFill = 0.75;
  measure(-3, BROKEN_MASK);
  receiver.emit('event', fakeEvent({ snrDb: 31 }), true);
  receiver.totals.ringFill = 0;
  for (let seconds = 0; seconds < 120; seconds += 15) {
    vi.advanceTimersByTime(15_000);
    quiet();
    expect([await peaks(), await peaks()]).toEqual([0, 1].map(() => [-3, -3, 7, 31, 0.75]));
  }
  vi.advanceTimersByTime(10_000);
  expect(await peaks()).toEqual([-40, -40, 0, undefined, 0]);
});

test('gauges of a stale or down receiver are withdrawn, and its counters stay', async () => {
  const { receiver, scrape } = await startBusy();
  const names = async () => [...new Set(Object.keys(await scrape()).map((series) => series.split('{')[0]))];
  const counters = (await names()).filter((name) => name.endsWith('_total'));
  receiver.current = null;
  expect(
    (await names()).filter((name) => /dbfs|dbm|snr|excess|occupancy|impulsive|period_|open_events/.test(name)),
  ).toEqual([]);
  receiver.goDown();
  expect(await scrape()).toMatchObject({ sdrmon_receiver_up: 0, sdrmon_events_total: 1 });
  expect((await names()).filter((name) => !counters.includes(name) && !/^process|storage|_info/.test(name))).toEqual([
    'sdrmon_receiver_up',
    'sdrmon_turn_share_ratio',
    'sdrmon_channel_expects_carrier',
    'sdrmon_mask_segments',
    'sdrmon_mask_suspended',
    'sdrmon_emitters',
    'sdrmon_learning_remaining_seconds',
    'sdrmon_emitter_duty_cycle_ratio',
    'sdrmon_emitter_last_seen_timestamp_seconds',
    'sdrmon_stream_clients',
    'sdrmon_event_loop_delay_seconds',
  ]);
  expect(await names()).toEqual(expect.arrayContaining(counters));
});

test('series are per channel and never per bin, and leave with their channel', async () => {
  const { receiver, scrape } = await start();
  receiver.measure(realWindow());
  const before = Object.keys(await scrape());
  receiver.settings.channels = [plan.detection.channels[1]];
  receiver.measure(realWindow({ channels: [idle] }));
  expect(Object.keys(await scrape())).toEqual(before.filter((series) => !series.includes('"tone"')));
  expect(before.filter((series) => series.includes('"tone"'))).toHaveLength(7);
  expect(before.length).toBeLessThan(110);
});

test('a main thread that is held up shows in the delay of the event loop', async () => {
  const { scrape } = await start();
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 500);
  await expect.poll(async () => (await scrape()).sdrmon_event_loop_delay_seconds).toBeGreaterThan(0.29);
});

test('every series of 2,000 channels is there', async () => {
  const { receiver, scrape } = await start();
  const channels = Array.from({ length: 2000 }, (_, k) => ({ ...tone, name: `é${k}` }));
  receiver.settings.channels = channels;
  receiver.measure(realWindow({ channels }));
  expect(Object.keys(await scrape()).filter((series) => series.includes('channel="é'))).toHaveLength(7 * 2000);
});

test('emitters count from 0, and however many there are, 20 have series, which name their frequency', async () => {
  const { receiver, scrape } = await start();
  expect(await scrape()).toMatchObject({ 'sdrmon_emitters{status="new"}': 0, 'sdrmon_emitters{status="ignored"}': 0 });
  const sent = Array.from({ length: 100 }, (_, k) => ({
    at: 1.2 * k + keyedUniform(1, k),
    seconds: 0.01 * (1 + (k % 5)),
    hz: 433e6 + 2e4 * k,
  }));
  play(receiver.emitters, sent, { to: 140 });
  receiver.measure(realWindow());
  const series = await scrape();
  expect(series).toMatchObject({
    'sdrmon_emitters{status="new"}': 50,
    'sdrmon_emitters{status="known"}': 50,
    'sdrmon_new_emitter_info{emitter="main-100",frequency="434.980 MHz"}': 1,
  });
  expect(Object.keys(series).filter((name) => name.includes('emitter="'))).toHaveLength(10 + 3 * 20);
});

test('each receiver has its own series', async () => {
  const receivers = [new FakeReceiver('roof'), new FakeReceiver('cellar')];
  const { scrape } = await start({ receivers });
  receivers[1].goDown();
  expect(await scrape()).toMatchObject({
    'sdrmon_receiver_up{receiver="roof"}': 1,
    'sdrmon_receiver_up{receiver="cellar"}': 0,
  });
});

test('promtool accepts every metric, whatever a channel is called', async (context) => {
  const text = await (await startBusy()).text();
  expect(text.match(/(?<=^# TYPE )\S+/gm)).toEqual(METRICS.map(({ name }) => name));
  expect(text).toContain(String.raw`channel="a \"b\" \\ {c}\n# é,d"`);
  const result = spawnSync(requireTool(context, 'promtool'), ['check', 'metrics'], { input: text, encoding: 'utf8' });
  expect(result).toMatchObject({ status: 0, stdout: '', stderr: '' });
});

test('docs/metrics.md lists exactly the metrics that exist', () => {
  const described = METRICS.filter(({ name }) => !name.includes('_dbm'));
  const rows = described.map(({ name, labels, help }) => [
    name,
    labels.filter((label) => label !== 'receiver').join(', '),
    help,
  ]);
  expect(tableRows('metrics.md', 'metric')).toEqual(rows);
});
