// The whole `analyze` process, with every statistic, events, emitters and 100 channels, beside peers that do Welch alone.
// [--rounds 5] [--samples 1e9] [--rate 20e6]
import { spawnSync } from 'node:child_process';
import { appendFileSync, readFileSync } from 'node:fs';
import { DEMO_TUNING } from '../../drivers/demo/scene.ts';
import { CLI } from '../support/daemon.ts';
import { benchFolder, flags, median, writeScene } from './measure.ts';
import { pythonPeer, TUNED_SCIPY } from './peers/peers.ts';

const options = flags({ rounds: 5, samples: 1e9, rate: 20e6 });
const [rounds, sampleRateHz] = [Number(options.rounds), Number(options.rate)];
const SCENE_SAMPLES = 1e8;
const repeats = Math.ceil(Number(options.samples) / SCENE_SAMPLES);
const folder = benchFolder();

/** The peers' speed does not depend on the length, so they read the scene once. Ours also pays for starting Node. */
function sceneFiles(format) {
  const once = writeScene(folder, { format, sampleRateHz, sampleCount: SCENE_SAMPLES });
  const [repeated, bytes] = [once.replace('scene', 'long'), readFileSync(once)];
  for (let k = 0; k < repeats; k++) appendFileSync(repeated, bytes);
  return { once, repeated };
}

const spacingHz = sampleRateHz / 125;
const channels = Array.from({ length: 100 }, (_, k) => {
  const lowHz = DEMO_TUNING.centerHz + (k - 50) * spacingHz;
  return `--channel=c${k}=${lowHz}:${lowHz + spacingHz}`;
});

function analyze(path, workers) {
  const args = ['analyze', path, '--rate', sampleRateHz, '--freq', DEMO_TUNING.centerHz, '--workers', workers];
  const timed = ['-c', 'TIMEFORMAT="%R %U %S"; time "$@"', 'bash', process.execPath, CLI, ...args, ...channels];
  const { status, stderr } = spawnSync('bash', timed.map(String), { encoding: 'utf8', maxBuffer: 1e8 });
  const [wall, user, system] = stderr.trim().split('\n').at(-1).split(' ').map(Number);
  if (status !== 0) throw new Error(stderr);
  const samples = repeats * SCENE_SAMPLES;
  return { samplesPerCpuSecond: samples / (user + system), samplesPerSecond: samples / wall };
}

const [cs8, cf32] = ['cs8', 'cf32'].map(sceneFiles);
const onScene = (peer) => peer && (() => peer(cs8.once, 1024));
const contenders = Object.entries({
  'analyze cs8, 2 workers': () => analyze(cs8.repeated, 2),
  'analyze cs8, 1 worker': () => analyze(cs8.repeated, 1),
  'analyze cf32, 2 workers': () => analyze(cf32.repeated, 2),
  'SciPy welch': onScene(pythonPeer('scipy')),
  'SciPy welch, tuned': onScene(pythonPeer('scipy', TUNED_SCIPY)),
  'GNU Radio': onScene(pythonPeer('gnuradio')),
}).filter(([name, run]) => run ?? console.log(`${name} is left out: it is not installed.`));

const results = Array.from({ length: rounds }, () => contenders.map(([, run]) => run()));
const medianOf = (k, figure) => median(results.map((round) => round[k][figure]));
console.log(`${repeats * SCENE_SAMPLES} samples taken at ${sampleRateHz / 1e6} MS/s, median of ${rounds}:`);
console.table(
  contenders.map(([name], k) => ({
    name,
    'MS per CPU second': Math.round(medianOf(k, 'samplesPerCpuSecond') / 1e6),
    'first row ÷ this': Number((medianOf(0, 'samplesPerCpuSecond') / medianOf(k, 'samplesPerCpuSecond')).toFixed(2)),
    'MS per second': k < 3 ? Math.round(medianOf(k, 'samplesPerSecond') / 1e6) : null,
  })),
);
console.log(
  `Two workers against one: ${(medianOf(0, 'samplesPerSecond') / medianOf(1, 'samplesPerSecond')).toFixed(2)}`,
);
