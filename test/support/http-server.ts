import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { analyseSamples } from '../../core/analysers/dwell/analyse-samples.ts';
import { makePlan } from '../../core/plan/plan.ts';
import { DEFAULT_ANALYSIS } from '../../core/model/analysis-settings.ts';
import { DEFAULT_DETECTION } from '../../core/model/detection-settings.ts';
import { DEFAULT_HISTORY } from '../../core/model/history.ts';
import { DEFAULT_RECORDER } from '../../core/model/recording.ts';
import { openHistory } from '../../server/history/history.ts';
import { DEFAULT_ACCESS } from '../../server/config/access-settings.ts';
import { createHttpServer } from '../../server/http/server.ts';
import { openRecorder } from '../../server/recorder/recorder.ts';
import { FakeReceiver } from './fake-receiver.ts';
import { scratchFolder } from './scratch.ts';
import { encodeSamples, noisyTones } from './signals.ts';

export const TOKENS = { token: 'control-0123456789abcdef', readToken: 'read-0123456789abcdef' };
export const bearer = (token) => ({ authorization: `Bearer ${token}` });

/** The HTTP server in this process, on loopback, until the test ends. Its dashboard is one small page. */
export async function startServer({
  access = {},
  receivers = [new FakeReceiver()],
  stores = false,
  listens = true,
} = {}) {
  const dataDir = scratchFolder();
  const dashboardFolder = join(dataDir, 'dashboard');
  mkdirSync(join(dashboardFolder, 'assets'), { recursive: true });
  writeFileSync(
    join(dashboardFolder, 'index.html'),
    '<!doctype html><title>Dashboard</title><script src="assets/page-1.js"></script>',
  );
  writeFileSync(join(dashboardFolder, 'assets/page-1.js'), 'window.loaded = true;');

  const logged = [];
  const levels = ['debug', 'info', 'warn', 'error'];
  const log = Object.fromEntries(
    levels.map((level) => [level, (fields, message) => logged.push({ level, message, ...fields })]),
  );
  const history = await openHistory({ dataDir, settings: { ...DEFAULT_HISTORY, enabled: stores }, log });
  const recorder = await openRecorder({ dataDir, settings: { ...DEFAULT_RECORDER, enabled: stores }, log });
  for (const receiver of receivers) [history, recorder].forEach((store) => store.follow(receiver));
  const server = await createHttpServer({
    receivers,
    history,
    recorder,
    access: { ...DEFAULT_ACCESS, ...access },
    log,
    dashboardFolder,
  });
  onTestFinished(async () => {
    await server.close();
    await Promise.all([history.close(), recorder.close()]);
  });
  const url = listens ? await server.listen({ host: '127.0.0.1', port: 0 }) : null;

  /** Takes a route such as `PATCH /api/v1/receivers/main`. */
  const call = (route, options = {}) =>
    server.app.inject({ method: route.split(' ')[0], url: route.split(' ')[1], ...options });
  return { server, url, port: server.app.server.address()?.port, call, logged, receiver: receivers[0], dataDir };
}

/** Resolves with the open socket and what it receives, or with the `status` that refused it. */
export async function openStream(url, { path = 'api/v1/receivers/main/stream', ...options } = {}) {
  const socket = new WebSocket(url.replace('http', 'ws') + path, options);
  const [messages, frames] = [[], []];
  socket.on('message', (data, isBinary) => (isBinary ? frames.push(data) : messages.push(JSON.parse(data))));
  socket.on('error', () => {});
  onTestFinished(() => socket.terminate());
  const closed = new Promise((resolve) => socket.once('close', resolve));
  const status = await Promise.race([
    once(socket, 'open').then(() => 101),
    once(socket, 'unexpected-response').then(([, response]) => response.statusCode),
  ]);
  return { status, socket, messages, frames, closed };
}

let cachedWindow;

/** A real window of noise, with a tone in the channel `tone` and none in `idle`. `changes` replace fields of its Measurement. */
export function realWindow(changes = {}) {
  if (!cachedWindow) {
    const channels = [
      { name: 'tone', lowHz: 100.24e6, highHz: 100.26e6 },
      { name: 'idle', lowHz: 99.5e6, highHz: 99.52e6 },
    ];
    const analysis = { ...DEFAULT_ANALYSIS, windowSeconds: null, periodSeconds: 1e-4 };
    const plan = makePlan('cs16', { centerHz: 100e6, sampleRateHz: 2e6, gainDb: 20 }, analysis, {
      ...DEFAULT_DETECTION,
      channels,
    });
    const { i, q } = noisyTones({ count: 200_000, tones: [{ cyclesPerSample: 0.125, amplitude: 0.1 }] });
    analyseSamples(encodeSamples(i, q, 'cs16'), plan, { window: (window) => (cachedWindow = window) });
  }
  return { ...cachedWindow, measurement: { ...cachedWindow.measurement, ...changes } };
}
