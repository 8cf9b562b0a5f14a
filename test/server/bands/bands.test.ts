import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { SdrmonError } from '../../../core/errors.ts';
import { DEFAULT_ANALYSIS } from '../../../core/model/analysis-settings.ts';
import { DEFAULT_DETECTION } from '../../../core/model/detection-settings.ts';
import { Random } from '../../../core/random.ts';
import { isWithin } from '../../../server/bands/hours.ts';
import { SharedRadio } from '../../../server/bands/shared-radio.ts';
import { loadConfig } from '../../../server/config/config.ts';
import { nest } from '../../../server/config/problems.ts';
import { WorkerPool } from '../../../server/pipeline/pool.ts';
import { createReceiver } from '../../../server/receiver/create-receiver.ts';
import { relativeWidth, shareHeld } from '../../coverage/tally.ts';
import { serve } from '../../support/daemon.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { encodeSamples, noisyTones } from '../../support/signals.ts';
import { simulate } from '../history/simulate.ts';
import { EPOCH, fakeWindow, HOUR, SECOND } from '../history/windows.ts';

const pool = new WorkerPool(0);
afterAll(() => pool.close());

/** Its level in dB is minus its frequency in MHz. It delivers the old tuning until a retune has taken effect. */
function fakeRadio() {
  const radio = {
    info: { kind: 'rtlsdr', label: 'Fake', simulated: false, adjustable: ['centerHz'], limits: {} },
    refuses: () => false,
    check() {},
    async open(settings, sink) {
      let block;
      const tune = async ({ centerHz }) => {
        await new Promise((settled) => setTimeout(settled, 30));
        if (radio.refuses(centerHz)) throw new SdrmonError('pll', 'It did not lock.');
        const { i, q } = noisyTones({ count: 400, noisePower: 10 ** (-centerHz / 1e7) });
        block = encodeSamples(i, q, 'cf32');
        sink.begin({ format: 'cf32', tuning: { centerHz, sampleRateHz: 2e4 }, startMs: 'live' });
      };
      await tune(settings);
      const timer = setInterval(() => sink.offer(block), 20);
      let end;
      const done = new Promise((resolve, reject) => ([end, radio.fail] = [resolve, reject]));
      return { done, retune: tune, close: async () => end(clearInterval(timer)) };
    },
  };
  return radio;
}

function start(source, schedules) {
  const patience = { stallMs: 5000, firstRetryMs: 20, lastRetryMs: 200 };
  const radio = new SharedRadio(source, patience);
  const log = { debug() {}, info() {}, warn() {}, error() {} };
  const bands = schedules.map((schedule, k) => {
    const [name, centerHz] = [`band ${k}`, 20e6 * (k + 1)];
    const band = radio.add(name, { seconds: 0.3, ...schedule }, { centerHz });
    const settings = {
      ...DEFAULT_ANALYSIS,
      ...DEFAULT_DETECTION,
      windowSeconds: 0.2,
      fftSize: 64,
      periodSeconds: 1,
      centerHz,
    };
    const receiver = createReceiver({ name, source: band, turns: band, settings, pool, log, patience });
    const seen = { receiver, windows: [], states: [] };
    receiver
      .on('measurement', (window) => seen.windows.push(window))
      .on('status', ({ state }) => seen.states.push(state));
    receiver.start();
    return seen;
  });
  radio.start();
  const stop = () => radio.stop().then(() => Promise.all(bands.map(({ receiver }) => receiver.stop())));
  onTestFinished(stop);
  return { bands, stop };
}

const statesOf = (bands) => bands.map(({ receiver }) => receiver.status().state);
const later = async (band, count = 4) => {
  const before = band.windows.length;
  await expect.poll(() => band.windows.length).toBeGreaterThan(before + count);
};

test('each band has only its own samples, loses none by waiting, and goes on with its totals', async () => {
  const { bands, stop } = start(fakeRadio(), [{}, {}, {}]);
  await Promise.all(bands.map((band) => later(band, 8)));
  await expect.poll(() => bands.map(({ receiver }) => receiver.latest() !== null)).toEqual([true, true, true]);
  expect(bands.filter(({ receiver }) => receiver.status().turn.isOn).length).toBeLessThanOrEqual(1);
  expect(bands.flatMap(({ states }) => states)).not.toContain('down');
  await stop();
  bands.forEach(({ windows, receiver }, k) => {
    let [samples, endSeconds] = [0, 0];
    for (const window of windows) {
      if (window.samples >= 400) expect(window.power.dense.value).toBeCloseTo(-20 * (k + 1), 0);
      expect(window.power.peakDb).toBeLessThan(-20 * (k + 1) + 12);
      expect([window.durationSeconds, window.totals.samples]).toEqual([
        window.samples / 2e4,
        (samples += window.samples),
      ]);
      expect(window.offsetSeconds).toBeGreaterThanOrEqual(endSeconds - 1e-9);
      endSeconds = window.offsetSeconds + window.durationSeconds;
    }
    expect(receiver.counters()).toMatchObject({ samples, droppedSamples: 0, reconnects: 0 });
    expect(samples / 2e4 / endSeconds).toBeLessThan(0.6);
  });
});

test('a hold keeps the radio, even outside its hours, and ends by itself', async () => {
  const hour = (new Date().getHours() + 12) % 24;
  const { bands } = start(fakeRadio(), [{}, { hours: `${hour}:00-${hour}:30` }]);
  const [day, night] = bands;
  await later(day);
  await expect.poll(() => statesOf(bands)).toEqual(['running', 'running']);
  expect(night.windows).toEqual([]);
  night.receiver.turns.hold(3600);
  await later(night);
  expect(day.receiver.status().turn).toMatchObject({ isOn: false, heldBy: 'band 1' });
  const { share } = day.receiver.status().turn;
  await later(night);
  expect([day.receiver.status().turn.share < share, day.receiver.latest()?.measurement.centerHz]).toEqual([true, 20e6]);
  night.receiver.turns.hold(0.2);
  await later(day);
  expect(night.receiver.status().turn).toMatchObject({ isOn: false, heldBy: null });
});

test('a band that waits can be retuned', async () => {
  const { bands } = start(fakeRadio(), [{ seconds: 3600 }, {}]);
  await later(bands[0], 0);
  expect((await bands[1].receiver.update({ centerHz: 50e6 })).settings.centerHz).toBe(50e6);
  await expect.poll(() => bands[1].receiver.latest()?.measurement.power.dense.value).toBeCloseTo(-50, 0);
});

test('a band that will not lock is down alone until it is mended; an unplugged radio takes all down, and all return', async () => {
  const radio = Object.assign(fakeRadio(), { refuses: (centerHz) => centerHz === 40e6 });
  const { bands } = start(radio, [{}, {}, {}]);
  await Promise.all([later(bands[0], 6), later(bands[2], 6)]);
  await expect.poll(() => statesOf(bands)).toEqual(['running', 'down', 'running']);
  expect([bands[1].receiver.status().reason, bands[0].states.includes('down')]).toEqual(['It did not lock.', false]);
  await bands[1].receiver.update({ centerHz: 45e6 });
  await later(bands[1]);
  radio.refuses = () => true;
  radio.fail(new SdrmonError('unplugged', 'It was unplugged.'));
  await expect.poll(() => statesOf(bands)).toEqual(['down', 'down', 'down']);
  radio.refuses = () => false;
  await Promise.all(bands.map((band) => later(band, 1)));
});

test('turns do not keep step with traffic of their own period', async () => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval', 'performance'] });
  onTestFinished(() => vi.useRealTimers());
  const tuning = { centerHz: 1, sampleRateHz: 1 };
  const open = async (_, sink) => {
    const retune = async () => sink.begin({ tuning });
    const timer = setInterval(() => sink.offer(new Uint8Array()), 1000);
    let end;
    await retune();
    return { done: new Promise((resolve) => (end = resolve)), retune, close: async () => end(clearInterval(timer)) };
  };
  const radio = new SharedRadio({ ...fakeRadio(), open });
  const [band] = ['a', 'b', 'c'].map((name) => radio.add(name, { seconds: 2 }, tuning));
  radio.start();
  const phases = Array(6).fill(0);
  for (let second = 0; second < 3000; second++) {
    await vi.advanceTimersByTimeAsync(1000);
    phases[second % 6] += band.turn().isOn / 500;
  }
  await radio.stop();
  expect([band.turn().share, ...phases]).toEqual([
    expect.closeTo(1 / 3, 1),
    ...Array(6).fill(expect.closeTo(1 / 3, 0.5)),
  ]);
});

test('occupancy from a third of the time holds that of the traffic', async ({ annotate }) => {
  const random = new Random(3);
  const jittered = (seconds) => Math.round(seconds * (0.75 + random.uniform() / 2));
  const history = simulate();
  const calls = Array.from({ length: 20 }, () => ({ isOn: false, until: 0 }));
  const channelsAt = (second) =>
    calls.map((call, k) => {
      while (call.until <= second) {
        call.isOn = !call.isOn;
        call.until += random.exponential() * (call.isOn ? 6 : 14);
      }
      return { name: `${k}`, occupancy: Number(call.isOn) };
    });
  for (let second = 0; second < 8 * 3600; second += jittered(10) + jittered(10)) {
    for (const end = second + jittered(10); second < end; second++) {
      history.add(fakeWindow({ startMs: EPOCH + second * SECOND, channels: channelsAt(second) }));
    }
  }
  for (const stepMs of [HOUR / 4, HOUR]) {
    const points = history.points({ stepMs, toMs: EPOCH + 8 * HOUR, include: ['channels'] });
    const estimates = points.flatMap(({ channels }) => channels.map(({ occupancy }) => occupancy));
    await annotate(
      `${stepMs / 60_000} min: ${shareHeld(estimates, 0.3)} of ${estimates.length}, ×${relativeWidth(estimates)}`,
    );
    expect(shareHeld(estimates, 0.3)).toBeGreaterThanOrEqual(0.92);
    expect(relativeWidth(estimates)).toBeLessThan(1.5);
  }
});

test.for([
  ['08:00-18:00', [false, true, true, false]],
  ['18:00 - 8:00', [true, false, false, true]],
  ['00:00-24:00', [true, true, true, true]],
])('the hours %s', ([hours, expected]) => {
  const times = [
    [7, 59],
    [8, 0],
    [17, 59],
    [18, 0],
  ];
  expect(times.map((time) => isWithin(hours, new Date(2026, 0, 5, ...time)))).toEqual(expected);
});

const YAML = `source: demo
gain: 30
rate: 250k
bands:
  - { name: beacon, centerHz: 433.33M, seconds: 1s, period: 1s }
  - { name: fm, sweep: { lowHz: 95.5M, highHz: 96.1M, binHz: 10k }, seconds: 1, gain: 20 }
`;

function saved(yaml) {
  const file = join(scratchFolder(), 'bands.yaml');
  writeFileSync(file, yaml);
  return file;
}

describe('the config', () => {
  const load = (yaml, flags = {}) => {
    const overrides = Object.entries(flags).map(([key, value]) => nest(key, { where: key, value }));
    return loadConfig({ file: saved(yaml), overrides });
  };

  test('makes a receiver of each band, or of the one that is named', async () => {
    expect((await load(YAML, { source: 'rtlsdr' })).receivers).toMatchObject([
      { name: 'beacon', source: 'rtlsdr', settings: { gainDb: 30 }, band: { radio: 0, schedule: { seconds: 1 } } },
      { name: 'fm', settings: { gainDb: 20, sweep: { binHz: 1e4 } }, band: { radio: 0 } },
    ]);
    expect((await load(YAML, { name: 'fm' })).receivers.map(({ name, band }) => [name, band])).toEqual([
      ['fm', undefined],
    ]);
  });

  test.for([
    [YAML.replace('name: fm', 'name: beacon'), {}, /two receivers are called "beacon"/],
    [YAML.replace('name: fm, ', ''), {}, /line 6.*name/],
    [YAML.replace('gain: 20', 'hours: 8-18'), {}, /like 08:00-18:00/],
    [YAML.replace('gain: 20', 'source: hackrf'), {}, /"source" is not a setting here/],
    [YAML, { centerHz: '100M' }, /Leave out --freq/],
    [YAML, { name: 'air' }, /Choose from beacon, fm/],
  ])('is refused with the cause (%#)', ([yaml, flags, message]) => expect(load(yaml, flags)).rejects.toThrow(message));
});

test('a daemon takes a dwell and a sweep in turn, and each is a receiver', async () => {
  const daemon = await serve(['--config', saved(YAML)]);
  onTestFinished(() => daemon.stop());
  const call = async (path, body) => {
    const post = body && {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
    };
    return (await fetch(`${daemon.url}/api/v1/receivers/${path}`, post)).json();
  };
  for (const [name, hertz] of [
    ['beacon', 433.3e6],
    ['fm', 95.8e6],
  ]) {
    await expect.poll(async () => (await call(`${name}/measurement`)).offsetSeconds).toBeGreaterThan(3);
    const { spectrum } = await call(`${name}/measurement`);
    expect(
      Math.abs(spectrum.startHz + spectrum.stepHz * spectrum.db.indexOf(Math.max(...spectrum.db)) - hertz),
    ).toBeLessThan(1e5);
  }
  expect((await call('fm/hold', { seconds: 60 })).turn.heldBy).toBe('fm');
  await expect.poll(async () => (await call('beacon')).turn.isOn).toBe(false);
  const metrics = await (await fetch(`${daemon.url}/metrics`)).text();
  for (const name of ['receiver_up', 'turn_share_ratio', 'turn_age_seconds', 'mean_power_dbfs']) {
    expect(metrics).toContain(`\nsdrmon_${name}{receiver="beacon"`);
  }
  expect([(await fetch(`${daemon.url}/readyz`)).status, (await daemon.stop()).code]).toEqual([200, 0]);
});
