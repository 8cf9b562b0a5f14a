// What emitters add to the CPU time of the demo's band at 2.4 MS/s. The same samples go through the analysis with and
// without them, in turns, and the difference is set against the whole daemon on the same band. [--seconds 120] [--rounds 3]
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { analyseSamples } from '../../core/analysers/dwell/analyse-samples.ts';
import { DEMO_TUNING } from '../../drivers/demo/scene.ts';
import { planOf } from '../support/analysis.ts';
import { serve } from '../support/daemon.ts';
import { emittersIn } from '../support/emitters.ts';
import { benchFolder, cpuSeconds, flags, median, scrape, writeScene } from './measure.ts';

const options = flags({ seconds: 120, rounds: 3 });
const seconds = Number(options.seconds);
const { centerHz, sampleRateHz } = DEMO_TUNING;
const path = writeScene(benchFolder(), { format: 'cu8', sampleRateHz, sampleCount: seconds * sampleRateHz });
const [bytes, plan] = [readFileSync(path), planOf({ format: 'cu8', centerHz, sampleRateHz, windowSeconds: 1 })];

const rounds = Array.from({ length: Number(options.rounds) }, () => ({
  without: cpuSeconds(() => analyseSamples(bytes, plan, { window() {}, event() {} })),
  with: cpuSeconds(() => emittersIn(bytes, plan)),
}));
const added = median(rounds.map((round) => round.with - round.without));

const daemon = await serve([path, '--rate', String(sampleRateHz), '--freq', String(centerHz)]);
try {
  const before = (await scrape(daemon))('process_cpu_seconds_total');
  await sleep(1000 * seconds);
  const whole = (await scrape(daemon))('process_cpu_seconds_total') - before;
  console.table(rounds);
  console.log(`In its first ${seconds} s, when it looks most, the daemon took ${whole.toFixed(2)} s of CPU time.`);
  console.log(
    `Emitters took ${added.toFixed(2)} s of that, and so add ${((100 * added) / (whole - added)).toFixed(1)}%.`,
  );
} finally {
  await daemon.stop();
}
