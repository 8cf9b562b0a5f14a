import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { SdrmonError } from '../../../core/errors.ts';
import { DEFAULT_ANALYSIS } from '../../../core/model/analysis-settings.ts';
import { DEFAULT_DETECTION } from '../../../core/model/detection-settings.ts';
import { planHops } from '../../../core/plan/hops.ts';
import { startStream } from '../../../drivers/radio/radio.ts';
import { sweepInSteps } from '../../../drivers/radio/stepped-sweep.ts';
import { WorkerPool } from '../../../server/pipeline/pool.ts';
import { createReceiver } from '../../../server/receiver/create-receiver.ts';
import { encodeSamples, noisyTones } from '../../support/signals.ts';

test('a run of lost hops that outlasts the watchdog is no stall, and the pass is finished', async () => {
  const sweep = { lowHz: 1000e6, highHz: 1120e6, binHz: 1e5 };
  const { i, q } = noisyTones({ count: 4096 });
  const bytes = encodeSamples(i, q, 'cu8');
  // Nearly 100 hops in a row fail, which takes twice the watchdog's patience.
  const visit = async (centerHz) => {
    await sleep(10);
    if (centerHz > 1005e6) throw new SdrmonError('no-lock', 'It does not lock.');
    return { centerHz, bytes };
  };
  const radio = {
    receive(_, sink, signal) {
      sink.begin({ format: 'cu8', startMs: 'live', tuning: { centerHz: 1060e6, sampleRateHz: 2.4e6, sweep } });
      return sweepInSteps(planHops(sweep, 2.4e6), 2.4e6, visit, sink, signal);
    },
    close: async () => {},
  };
  const pool = new WorkerPool(1);
  const receiver = createReceiver({
    name: 'roof',
    source: {
      info: { kind: 'rtlsdr', label: 'Stick', simulated: false, adjustable: [], limits: {} },
      check() {},
      open: (settings, sink) => startStream(radio, settings, sink),
    },
    settings: { ...DEFAULT_ANALYSIS, ...DEFAULT_DETECTION, windowSeconds: 0.1, sweep },
    pool,
    log: { debug() {}, info() {}, warn() {}, error() {} },
    patience: { stallMs: 500 },
  });
  receiver.start();
  onTestFinished(() => receiver.stop().then(() => pool.close()));
  await expect.poll(() => receiver.latest()?.measurement.sweep, { timeout: 20_000 }).toMatchObject({ hops: 4 });
});
