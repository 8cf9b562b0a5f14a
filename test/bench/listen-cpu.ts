// What one listener adds to the daemon's CPU time, on a paced recording with history on and one dashboard watching.
// Stretches with and without it take turns in one daemon. [--rate 2.4e6] [--modes nfm,wfm,usb,zoom] [--seconds 15] [--rounds 3] [--clients 1]
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocket } from 'ws';
import { DEMO_TUNING } from '../../drivers/demo/scene.ts';
import { serve } from '../support/daemon.ts';
import { benchFolder, flags, median, scrape, writeScene } from './measure.ts';

const { rate, modes, seconds, rounds, clients } = flags({
  rate: 2.4e6,
  modes: 'nfm,wfm,usb,zoom',
  seconds: 15,
  rounds: 3,
  clients: 1,
});
const path = writeScene(benchFolder(), { sampleRateHz: Number(rate), sampleCount: 10 * Number(rate) });
const daemon = await serve([path, '--rate', rate, '--freq', String(DEMO_TUNING.centerHz)]);
const open = (route) => new WebSocket(`${daemon.url.replace('http', 'ws')}/api/v1/receivers/main/${route}`);
const atHz = DEMO_TUNING.centerHz + Number(rate) / 3;

/** In percent of one core. The first third of the time is left out, for a new thread to compile its hot code. */
async function load() {
  await sleep(500 * Number(seconds));
  const read = async () => [(await scrape(daemon))('process_cpu_seconds_total'), performance.now() / 1000];
  const before = await read();
  await sleep(1000 * Number(seconds));
  const after = await read();
  return (100 * (after[0] - before[0])) / (after[1] - before[1]);
}

try {
  for (let k = 0; k < Number(clients); k++) open('stream');
  await load();
  const loads = Object.fromEntries(['none', ...modes.split(',')].map((mode) => [mode, []]));
  for (let round = 0; round < Number(rounds); round++) {
    loads.none.push(await load());
    for (const mode of modes.split(',')) {
      const query = mode === 'zoom' ? `lowHz=${atHz - 5000}&highHz=${atHz + 5000}` : `frequencyHz=${atHz}&mode=${mode}`;
      const socket = open(`${mode === 'zoom' ? 'zoom' : 'audio'}?${query}`);
      let messages = 0;
      socket.on('message', (_, isBinary) => (messages += Number(isBinary)));
      loads[mode].push(await load());
      if (messages === 0 || socket.readyState !== socket.OPEN) throw new Error(`The ${mode} probe did not run.`);
      socket.close();
    }
  }
  const rows = Object.entries(loads).map(([mode, percents]) => {
    const added = median(percents.map((percent, round) => percent / loads.none[round] - 1));
    return [mode, { '% of one core': +median(percents).toFixed(1), '% added': Math.round(100 * added) }];
  });
  console.log(`At a paced ${rate / 1e6} MS/s with ${clients} watching, medians of ${rounds} rounds of ${seconds} s:`);
  console.table(Object.fromEntries(rows));
  console.log(`samples dropped: ${(await scrape(daemon))('sdrmon_dropped_samples_total')}`);
} finally {
  await daemon.stop();
}
