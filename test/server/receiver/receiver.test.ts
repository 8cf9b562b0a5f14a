import { afterAll, expect, onTestFinished, test } from 'vitest';
import { SdrmonError, UsageError } from '../../../core/errors.ts';
import { DEFAULT_ANALYSIS } from '../../../core/model/analysis-settings.ts';
import { DEFAULT_DETECTION } from '../../../core/model/detection-settings.ts';
import { WorkerPool } from '../../../server/pipeline/pool.ts';
import { createReceiver } from '../../../server/receiver/create-receiver.ts';
import { encodeSamples, noisyTones } from '../../support/signals.ts';

const pool = new WorkerPool(1);
afterAll(() => pool.close());

/** A radio whose level in dB is minus its frequency in MHz, and which fails on request. */
function fakeRadio(kind = 'rtlsdr') {
  const radio = {
    info: { kind, label: 'Fake radio', simulated: false, adjustable: ['centerHz', 'gainDb'], limits: {} },
    openings: [],
    closings: 0,
    absent: false,
    silent: false,
    refusesRetune: false,
    fail: null,
    check({ centerHz }) {
      if (centerHz > 50e6) throw new UsageError('out-of-range', 'Choose up to 50 MHz.');
    },
    async open(settings, sink) {
      radio.openings.push({ settings, atMs: performance.now() });
      if (radio.absent) throw new SdrmonError('absent', 'No radio is plugged in.');
      let block;
      const tune = ({ centerHz }) => {
        const { i, q } = noisyTones({ count: 2000, noisePower: 10 ** (-centerHz / 1e7) });
        block = encodeSamples(i, q, 'cs16');
        sink.begin({ format: 'cs16', tuning: { centerHz: Math.round(centerHz), sampleRateHz: 1e5 }, startMs: 'live' });
      };
      tune(settings);
      const timer = setInterval(() => radio.silent || sink.offer(block), 20);
      let end;
      return {
        done: new Promise((resolve, reject) => ([end, radio.fail] = [resolve, reject])),
        async retune(next) {
          if (radio.refusesRetune) throw new SdrmonError('pll', 'The tuner did not lock.');
          tune(next);
        },
        async close() {
          radio.closings++;
          clearInterval(timer);
          end();
        },
      };
    },
  };
  return radio;
}

/** Windows of a repeated block are full of periods, and searching them would take most of a core. */
const CHEAP = { fftSize: 128, periodSeconds: 1 };

function start(source, patience = {}) {
  const settings = { ...DEFAULT_ANALYSIS, ...DEFAULT_DETECTION, windowSeconds: 0.1, centerHz: 20e6, ...CHEAP };
  const log = { debug() {}, info() {}, warn() {}, error() {} };
  const receiver = createReceiver({
    name: 'roof',
    source,
    settings,
    pool,
    log,
    patience: { stallMs: 500, firstRetryMs: 20, ...patience },
  });
  const seen = { measurements: [], statuses: [] };
  receiver.on('measurement', (measurement) => seen.measurements.push(measurement));
  receiver.on('status', (status) => seen.statuses.push(status));
  receiver.start();
  onTestFinished(() => receiver.stop());
  const measures = (centerHz) => expect.poll(() => receiver.latest()?.measurement.centerHz).toBe(centerHz);
  const reports = (reason) =>
    expect
      .poll(() => seen.statuses)
      .toContainEqual(expect.objectContaining({ state: 'down', reason: expect.stringMatching(reason) }));
  return { receiver, seen, measures, reports };
}

test('after a retune, no sample of the old tuning counts under the new, and the achieved frequency is reported', async () => {
  const { receiver, seen, measures } = start(fakeRadio());
  await measures(20e6);
  expect((await receiver.update({ centerHz: 50e6 - 0.3 })).settings.centerHz).toBe(50e6);
  expect(receiver.latest()).toBeNull();
  await measures(50e6);
  for (const { centerHz, power } of seen.measurements) expect(power.dense.value).toBeCloseTo(-centerHz / 1e6, 0);
});

test('a refused setting changes nothing', async () => {
  const { receiver, measures } = start(fakeRadio());
  await measures(20e6);
  const before = receiver.status();
  await expect(receiver.update({ centerHz: 60e6, fftSize: 256 })).rejects.toThrow('Choose up to 50 MHz.');
  await expect(receiver.update({ biasTee: true })).rejects.toThrow('Fake radio cannot change biasTee');
  await expect(receiver.update({ windowSeconds: null })).rejects.toThrow(UsageError);
  expect(receiver.status()).toEqual(before);
});

test('analysis settings change without touching the radio, and without losing a sample', async () => {
  const radio = fakeRadio();
  const { receiver, seen, measures } = start(radio);
  await measures(20e6);
  radio.refusesRetune = true;
  await receiver.update({ fftSize: 256, centerHz: 20e6 });
  await expect.poll(() => receiver.latest()?.measurement.spectrum.db.length).toBe(256);
  await receiver.stop();
  const total = seen.measurements.reduce((sum, { samples }) => sum + samples, 0);
  expect([total % 2000, receiver.counters().samples, radio.openings.length]).toEqual([0, total, 1]);
});

test('a radio that is absent at first is tried at growing intervals, and takes the settings made meanwhile', async () => {
  const radio = Object.assign(fakeRadio(), { absent: true });
  const { receiver, measures, reports } = start(radio);
  await reports('No radio is plugged in');
  await expect.poll(() => radio.openings.length).toBeGreaterThan(4);
  expect(radio.openings[4].atMs - radio.openings[3].atMs).toBeGreaterThan(150);
  await receiver.update({ centerHz: 30e6 });
  radio.absent = false;
  await measures(30e6);
  expect(receiver.counters().reconnects).toBe(0);
});

test('a radio that fails shows as down with the reason, gives no stale figures, and returns with its settings', async () => {
  const radio = fakeRadio();
  const { receiver, measures, reports } = start(radio);
  await receiver.update({ centerHz: 30e6 });
  await measures(30e6);
  radio.absent = true;
  radio.fail(new SdrmonError('unplugged', 'It was unplugged.'));
  await reports('It was unplugged');
  expect(receiver.latest()).toBeNull();
  radio.absent = false;
  await measures(30e6);
  expect(receiver.counters().reconnects).toBe(1);
});

test('a silent stall is noticed, and the radio is closed and reopened', async () => {
  const radio = fakeRadio();
  const { measures, reports } = start(radio);
  await measures(20e6);
  radio.silent = true;
  await reports('has sent no samples for 500 ms');
  radio.silent = false;
  await measures(20e6);
  expect(radio.closings).toBeGreaterThan(0);
});

test('a pipe that falls silent shows as down, but stays open for its writer', async () => {
  const pipe = fakeRadio('stdin');
  const { measures, reports } = start(pipe);
  await measures(20e6);
  pipe.silent = true;
  await reports('Check the program that writes to it');
  pipe.silent = false;
  await measures(20e6);
  expect([pipe.openings.length, pipe.closings]).toEqual([1, 0]);
});

test('a retune that the radio fails is reported, and the radio returns to its old settings', async () => {
  const radio = Object.assign(fakeRadio(), { refusesRetune: true });
  const { receiver, measures } = start(radio);
  await measures(20e6);
  await expect(receiver.update({ centerHz: 30e6 })).rejects.toThrow('did not lock');
  await expect.poll(() => radio.openings.length).toBe(2);
  await measures(20e6);
});

test('stopping closes the radio, also while it is opening or waiting to retry', async () => {
  const [opening, waiting] = [fakeRadio(), Object.assign(fakeRadio(), { absent: true })];
  await start(opening).receiver.stop();
  const { receiver, reports } = start(waiting, { firstRetryMs: 3_600_000 });
  await reports('No radio');
  await receiver.stop();
  expect([opening.closings, receiver.status().state, waiting.openings.length]).toEqual([1, 'ended', 1]);
});

test('while no analysis thread stays alive the receiver is down and counts its loss, and then it recovers', async () => {
  const threads = [];
  const keep = (worker) => threads.push(worker);
  process.on('worker', keep);
  onTestFinished(() => process.off('worker', keep));
  // Without its spare threads, the pool must start those that this test then sees.
  await pool.close();
  const { receiver, seen, measures, reports } = start(fakeRadio());
  await measures(20e6);
  const counted = [];
  const killer = setInterval(() => {
    counted.push(receiver.counters().samples);
    for (const worker of threads.splice(0)) worker.terminate();
  }, 1);
  onTestFinished(() => clearInterval(killer));
  await reports('The analysis is failing');
  await expect.poll(() => receiver.counters().analysisRestarts).toBeGreaterThan(0);
  clearInterval(killer);
  expect([receiver.latest(), receiver.openEvents()]).toEqual([null, []]);
  expect(counted).toEqual(counted.toSorted((a, b) => a - b));
  const windowCount = seen.measurements.length;
  await expect.poll(() => seen.measurements.length).toBeGreaterThan(windowCount + 2);
  await measures(20e6);
  await receiver.stop();
  const { samples, droppedSamples } = receiver.counters();
  const sum = (read) => seen.measurements.reduce((total, measurement) => total + read(measurement), 0);
  expect([(samples + droppedSamples) % 2000, droppedSamples > 0]).toEqual([0, true]);
  expect([sum((m) => m.samples), sum((m) => m.quality.droppedSamples)]).toEqual([samples, droppedSamples]);
});
