// What a HackRF's sweep costs: synthetic firmware blocks, at the board's own pace, through the real parser, pool and analyser.
// Usage: tsx test/bench/sweep.ts [seconds for each case = 10] [times the board's pace = 1]
import { setTimeout as sleep } from 'node:timers/promises';
import { DEFAULT_ANALYSIS } from '../../core/model/analysis-settings.ts';
import { DEFAULT_DETECTION } from '../../core/model/detection-settings.ts';
import { resolveHackRfSettings } from '../../drivers/hackrf/settings.ts';
import { HOP_SAMPLES, planFirmwareSweep, SWEEP_BLOCK_BYTES, SweepReader } from '../../drivers/hackrf/sweep.ts';
import { startStream } from '../../drivers/radio/radio.ts';
import { analyseSource } from '../../server/pipeline/analyse-source.ts';
import { WorkerPool } from '../../server/pipeline/pool.ts';
import { firmwareLabels, labelBlock } from '../support/fake-usb.ts';
import { encodeSamples, noisyTones } from '../support/signals.ts';

const [seconds = 10, pace = 1] = process.argv.slice(2).map(Number);
const HOP_SECONDS = (3 * 8192) / 20e6;
const BLOCKS_PER_TRANSFER = 16;
const CASES = [
  { lowHz: 1e6, highHz: 6e9, binHz: 1e6 },
  { lowHz: 1e6, highHz: 6e9, binHz: 100e3 },
  { lowHz: 2400e6, highHz: 2700e6, binHz: 5e3 },
  { lowHz: 88e6, highHz: 108e6, binHz: 10e3 },
];

const { i, q } = noisyTones({ count: 2 ** 21, noisePower: 1e-2 });
const noise = encodeSamples(i, q, 'cs8');

const board = {
  async receive(asked, sink, signal) {
    const tuning = resolveHackRfSettings(asked, 'standard', 'HackRF');
    const plan = planFirmwareSweep(tuning.sweep, tuning, 1);
    const labels = firmwareLabels(plan);
    const reader = new SweepReader({ plan, crystalRatio: 1, offsetHz: 0, hopSeconds: HOP_SECONDS }, sink);
    const transfer = new Uint8Array(BLOCKS_PER_TRANSFER * SWEEP_BLOCK_BYTES);
    sink.begin({ format: 'cs8', tuning, startMs: 'live' });
    const startMs = performance.now();
    for (
      let block = 0;
      !signal.aborted;
      await sleep(startMs + (1000 * block * HOP_SECONDS) / pace - performance.now())
    ) {
      const at = (block * 20_014) % (noise.length - transfer.length);
      transfer.set(noise.subarray(at, at + transfer.length));
      for (let k = 0; k < BLOCKS_PER_TRANSFER; k++) {
        labelBlock(transfer.subarray(k * SWEEP_BLOCK_BYTES), labels[block++ % labels.length]);
      }
      reader.read(transfer, block * HOP_SECONDS);
    }
  },
  close: async () => {},
};
const source = { info: { simulated: true }, check() {}, open: (settings, sink) => startStream(board, settings, sink) };

const pool = new WorkerPool();
const rows = [];
for (const sweep of CASES) {
  let bins = 0;
  const listener = { window: ({ measurement }) => (bins = measurement.spectrum.db.length), frame() {}, event() {} };
  const settings = { ...DEFAULT_ANALYSIS, ...DEFAULT_DETECTION, sweep };
  const [cpu, loop, startMs] = [process.cpuUsage(), performance.eventLoopUtilization(), performance.now()];
  const totals = await analyseSource({
    name: 'main',
    source,
    settings,
    pool,
    listener,
    signal: AbortSignal.timeout(1000 * seconds),
  });
  const [{ user, system }, elapsedMs] = [process.cpuUsage(cpu), performance.now() - startMs];
  rows.push({
    'range, MHz': `${sweep.lowHz / 1e6}:${sweep.highHz / 1e6}`,
    bins,
    'GHz/s': Number(((totals.samples / HOP_SAMPLES) * (10 / elapsedMs)).toFixed(2)),
    'hops dropped': totals.droppedSamples / HOP_SAMPLES,
    'CPU, % of a core': Math.round((user + system) / 10 / elapsedMs),
    'main thread busy, %': Math.round(100 * performance.eventLoopUtilization(loop).utilization),
  });
}
await pool.close();
console.table(rows);
