// A daemon with three receivers and two bands, under retuning, radio faults, pauses, and viewers, listeners and zooms
// that come and go. Linux only.
// It exits with 1 if memory or handles grow, or a sample goes unaccounted. [--minutes 60] [--seed 1]
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocket } from 'ws';
import { Random } from '../../core/random.ts';
import { serve } from '../support/daemon.ts';
import { encodeSamples, noisyTones } from '../support/signals.ts';
import { benchFolder, flags, median, scrape } from './measure.ts';

const { minutes, seed } = flags({ minutes: 60, seed: 1 });
const random = new Random(Number(seed));
const oneOf = (...choices) => choices[Math.floor(random.uniform() * choices.length)];
const { i, q } = noisyTones({ count: 1_000_000, tones: [{ cyclesPerSample: 0.1, amplitude: 0.1 }] });
const NOISE = encodeSamples(i, q, 'cu8');
const RATE_HZ = 1e6;
const FINAL_STATES = 'running,running,ended,running,running';
const tally = {};
const count = (what) => (tally[what] = (tally[what] ?? 0) + 1);

/** Writes 20 ms of samples at a time, unless the stream is stalled or full. */
function feed(stream) {
  const feeder = { samples: 0, stalled: false, stop: () => clearInterval(timer) };
  const timer = setInterval(() => {
    if (feeder.stalled || !stream.writable || stream.writableLength > 64e6) return;
    const start = (2 * feeder.samples) % NOISE.length;
    stream.write(NOISE.subarray(start, start + RATE_HZ / 25));
    feeder.samples += RATE_HZ / 50;
  }, 20);
  return feeder;
}

/** `radio` is its latest connection. */
async function rtlTcpServer() {
  const server = createServer((socket) => {
    socket.write(Buffer.from([...Buffer.from('RTL0'), 0, 0, 0, 5, 0, 0, 0, 29]));
    const feeder = feed(socket);
    remote.radio = { socket, feeder };
    socket
      .on('error', () => {})
      .on('close', feeder.stop)
      .resume();
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const remote = { server, radio: null, source: `rtltcp://127.0.0.1:${server.address().port}` };
  return remote;
}
const remotes = [await rtlTcpServer(), await rtlTcpServer()];

const config = join(benchFolder(), 'soak.yaml');
const receivers = [
  { name: 'demo', source: 'demo', sampleRateHz: RATE_HZ },
  { name: 'radio', source: remotes[0].source, centerHz: 433.92e6, sampleRateHz: RATE_HZ },
  { name: 'pipe', source: '-', format: 'cu8', centerHz: 100e6, sampleRateHz: RATE_HZ },
];
const bands = [
  { name: 'pmr', centerHz: 446.1e6, sampleRateHz: RATE_HZ, seconds: 8, bandPlans: ['pmr446'] },
  { name: 'fm', sweep: { lowHz: 88e6, highHz: 92e6, binHz: 10e3 }, sampleRateHz: RATE_HZ, seconds: 4 },
];
writeFileSync(
  config,
  JSON.stringify({ receivers: [...receivers, { name: 'shared', source: remotes[1].source, bands }] }),
);
const daemon = await serve(['--config', config, '--workers', '2']);
const pipe = feed(daemon.child.stdin);
const api = `${daemon.url}/api/v1/receivers`;
const { settings: demoSettings } = (await (await fetch(api)).json())[0];

async function patch(name, settings) {
  const request = { method: 'PATCH', headers: { 'content-type': 'application/json' }, body: JSON.stringify(settings) };
  const response = await fetch(`${api}/${name}`, request);
  await response.arrayBuffer();
  count(response.ok ? 'changes of settings' : `changes answered ${response.status}`);
}

const clients = [];
function swapClient() {
  const [kind, path] = oneOf(
    ['viewers', `${oneOf('demo', 'radio', 'pipe', 'pmr', 'fm')}/stream`],
    ['viewers', `${oneOf('demo', 'radio', 'pipe', 'pmr', 'fm')}/stream`],
    [
      'listeners',
      `${oneOf('pipe/audio?frequencyHz=100.1M', 'pmr/audio?frequencyHz=446.2M')}&mode=${oneOf('nfm', 'am', 'usb')}`,
    ],
    ['zooms', 'pipe/zoom?lowHz=100.09M&highHz=100.11M'],
  );
  const client = new WebSocket(`${api.replace('http', 'ws')}/${path}`);
  const reads = random.uniform() < 0.8;
  client.on('error', () => {}).on('open', () => reads || client.pause());
  client.once('message', () => count(`${kind} served`));
  if (clients.push(client) > 6) clients.shift().terminate();
}

async function pauseDaemon() {
  daemon.child.kill('SIGSTOP');
  await sleep(8000).finally(() => daemon.child.kill('SIGCONT'));
}

async function disturb() {
  swapClient();
  const [draw, { radio }] = [random.uniform(), oneOf(...remotes)];
  if (draw < 0.15) await patch('demo', { centerHz: demoSettings.centerHz + oneOf(-5e5, 0, 3e5) });
  else if (draw < 0.25) await patch('radio', { centerHz: oneOf(145e6, 433.92e6, 868.3e6) });
  else if (draw < 0.35) await patch('pipe', { fftSize: oneOf(256, 1024, 4096) });
  else if (draw < 0.38 && radio) {
    radio.socket.destroy();
    count('lost connections');
  } else if (draw < 0.4 && radio) {
    radio.feeder.stalled = true;
    count('silent stalls');
  } else if (draw < 0.41) {
    await pauseDaemon();
    count('pauses of 8 s');
  }
}

const readings = [];
const startMs = performance.now();
try {
  while (performance.now() - startMs < 60_000 * Number(minutes)) {
    await disturb();
    await sleep(1000);
    const status = readFileSync(`/proc/${daemon.child.pid}/status`, 'utf8');
    readings.push({
      sixth: Math.min(5, Math.floor((performance.now() - startMs) / 10_000 / Number(minutes))),
      'resident MB': Math.round(Number(/VmRSS:\s*(\d+)/.exec(status)[1]) * 1.024e-3),
      descriptors: readdirSync(`/proc/${daemon.child.pid}/fd`).length,
      threads: Number(/Threads:\s*(\d+)/.exec(status)[1]),
    });
  }
  pipe.stop();
  daemon.child.stdin.end();
  for (const { radio } of remotes) radio?.socket.destroy();
  const states = async () => (await (await fetch(api)).json()).map(({ state }) => state).join();
  for (let tries = 0; tries < 60 && (await states()) !== FINAL_STATES; tries++) await sleep(1000);
  report(await scrape(daemon), await states(), (performance.now() - startMs) / 1000);
} finally {
  pipe.stop();
  clients.forEach((client) => client.terminate());
  await daemon.stop();
  for (const { radio, server } of remotes) {
    radio?.socket.destroy();
    server.close();
  }
}

function report(metric, states, seconds) {
  const figures = ['resident MB', 'descriptors', 'threads'];
  const sixths = Array.from({ length: 6 }, (_, sixth) => {
    const part = readings.filter((reading) => reading.sixth === sixth);
    return Object.fromEntries(figures.map((figure) => [figure, median(part.map((reading) => reading[figure]))]));
  });
  const [demo, remote, piped, pmr, fm] = [...receivers, ...bands].map(({ name }) => ({
    analysed: metric(`sdrmon_samples_total{receiver="${name}"`),
    dropped: metric(`sdrmon_dropped_samples_total{receiver="${name}"`),
    reconnects: metric(`sdrmon_reconnects_total{receiver="${name}"`),
  }));
  const demoShare = (demo.analysed + demo.dropped) / (seconds * demoSettings.sampleRateHz);
  console.table(tally);
  console.log('Medians for each sixth of the run:');
  console.table(sixths);
  console.table({ demo, radio: remote, pipe: piped, pmr, fm });
  console.log(
    `Written to the pipe: ${pipe.samples}. The demo accounts for ${(100 * demoShare).toFixed(2)}% of the clock.`,
  );
  // The first sixth fills the rings and the caches.
  const checks = {
    'memory is flat': sixths[5]['resident MB'] < 1.1 * sixths[1]['resident MB'],
    'handles are flat':
      sixths[5].descriptors <= sixths[1].descriptors + 3 && sixths[5].threads <= sixths[1].threads + 1,
    'every piped sample is analysed or counted': piped.analysed + piped.dropped === pipe.samples,
    'listeners and zooms were served': tally['listeners served'] > 0 && tally['zooms served'] > 0,
    'the radios are back': states === FINAL_STATES,
  };
  console.table(checks);
  if (Object.values(checks).includes(false)) process.exitCode = 1;
}
