// The daemon's CPU time, the main thread's share of it, and its memory, on a paced recording with history on. Linux
// only. [--clients 1] [--against FOLDER of another build, run in turns with this one] [--rate 20e6] [--seconds 60] [--rounds 1]
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocket } from 'ws';
import { DEMO_TUNING } from '../../drivers/demo/scene.ts';
import { CLI, serve } from '../support/daemon.ts';
import { benchFolder, flags, median, scrape, writeScene } from './measure.ts';

const { against, rate, seconds, rounds, clients } = flags({
  clients: 1,
  against: '',
  rate: 20e6,
  seconds: 60,
  rounds: 1,
});
const path = writeScene(benchFolder(), { sampleRateHz: Number(rate), sampleCount: 10 * Number(rate) });

async function measure(cli) {
  const args = [path, '--rate', rate, '--freq', String(DEMO_TUNING.centerHz)];
  const daemon = await serve(args, { cli, env: { SDRMON_WORKERS: undefined } });
  const { pid } = daemon.child;
  const read = async () => ({
    metrics: await scrape(daemon),
    mainSeconds: parseFloat(readFileSync(`/proc/${pid}/task/${pid}/schedstat`, 'utf8')) / 1e9,
    seconds: performance.now() / 1000,
  });
  try {
    let frames = 0;
    for (let k = 0; k < Number(clients); k++) {
      const client = new WebSocket(`${daemon.url.replace('http', 'ws')}/api/v1/receivers/main/stream`);
      client.on('message', (_, isBinary) => (frames += Number(isBinary)));
    }
    // The first seconds compile the hot code. Drops count from the very start all the same.
    await sleep(15_000);
    const [before, framesBefore] = [await read(), frames];
    let [after, peakBytes] = [before, 0];
    while (after.seconds - before.seconds < Number(seconds)) {
      await sleep(5000);
      after = await read();
      peakBytes = Math.max(peakBytes, after.metrics('process_resident_memory_bytes'));
    }
    const rise = (prefix) => after.metrics(prefix) - before.metrics(prefix);
    const elapsedSeconds = after.seconds - before.seconds;
    return {
      'MS/s analysed': rise('sdrmon_samples_total') / elapsedSeconds / 1e6,
      'samples dropped': after.metrics('sdrmon_dropped_samples_total'),
      'frames a second': (frames - framesBefore) / elapsedSeconds,
      '% of one core': (100 * rise('process_cpu_seconds_total')) / elapsedSeconds,
      '% on the main thread': (100 * (after.mainSeconds - before.mainSeconds)) / rise('process_cpu_seconds_total'),
      'peak resident MB': peakBytes / 1e6,
    };
  } finally {
    await daemon.stop();
  }
}

const [ours, theirs] = [[], []];
for (let round = 0; round < Number(rounds); round++) {
  ours.push(await measure(CLI));
  if (against) theirs.push(await measure(join(against, 'dist/server/cli/main.js')));
}

const rounded = (value) => Number(value.toPrecision(3));
const rows = Object.keys(ours[0]).map((figure) => {
  const combine = figure === 'samples dropped' ? (counts) => Math.max(...counts) : median;
  const [own, other] = [ours, theirs].map((runs) => combine(runs.map((run) => run[figure])));
  return [
    figure,
    { 'this build': rounded(own), ...(against && { other: rounded(other), ratio: rounded(own / other) }) },
  ];
});
console.log(
  `The daemon at a paced ${rate / 1e6} MS/s with ${clients} watching, medians of ${rounds} rounds of ${seconds} s:`,
);
console.table(Object.fromEntries(rows));
