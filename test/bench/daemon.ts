// The daemon's CPU time and memory on a paced recording, with history and emitters, beside SciPy's Welch on the same
// samples. Linux only. [--recording an 8-bit FILE.sigmf-meta, or else the demo scene at --rate 20e6] [--clients 0]
// [--settle 15] [--seconds 60] [--rounds 1] [--against FOLDER of another build, run in turns with this one]
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocket } from 'ws';
import { DEMO_TUNING } from '../../drivers/demo/scene.ts';
import { CLI, serve } from '../support/daemon.ts';
import { benchFolder, flags, median, scrape, writeScene } from './measure.ts';
import { pythonPeer } from './peers/peers.ts';

const { recording, against, rate, settle, seconds, rounds, clients } = flags({
  recording: '',
  settle: 15,
  clients: 0,
  against: '',
  rate: 20e6,
  seconds: 60,
  rounds: 1,
});
const scipy = pythonPeer('scipy');
const path = recording || writeScene(benchFolder(), { sampleRateHz: Number(rate), sampleCount: 10 * Number(rate) });

async function measure(cli) {
  const args = recording ? [path] : [path, '--rate', rate, '--freq', String(DEMO_TUNING.centerHz)];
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
    await sleep(1000 * Number(settle));
    const [before, framesBefore] = [await read(), frames];
    let [after, peakBytes] = [before, 0];
    while (after.seconds - before.seconds < Number(seconds)) {
      await sleep(5000);
      after = await read();
      peakBytes = Math.max(peakBytes, after.metrics('process_resident_memory_bytes'));
    }
    const rise = (prefix) => after.metrics(prefix) - before.metrics(prefix);
    const elapsedSeconds = after.seconds - before.seconds;
    // It runs flat out, several times, since the machine's speed moves.
    const peerRates = Array.from(
      { length: scipy ? 7 : 0 },
      () => scipy(path.replace(/-meta$/, '-data'), 1024).samplesPerCpuSecond,
    );
    return {
      'MS/s analysed': rise('sdrmon_samples_total') / elapsedSeconds / 1e6,
      'samples dropped': after.metrics('sdrmon_dropped_samples_total'),
      'frames a second': (frames - framesBefore) / elapsedSeconds,
      '% of one core': (100 * rise('process_cpu_seconds_total')) / elapsedSeconds,
      "CPU ÷ SciPy's Welch": (rise('process_cpu_seconds_total') * median(peerRates)) / rise('sdrmon_samples_total'),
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
console.log(`The daemon with ${clients} watching, medians of ${rounds} rounds of ${seconds} s:`);
console.table(Object.fromEntries(rows));
