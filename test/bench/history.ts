// The size of 30 days, or a year, of one receiver's history, and how long queries over it take through HTTP.
// Usage: npm run bench -- history [DAYS]
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { analyseSamples } from '../../core/analysers/dwell/analyse-samples.ts';
import { DEFAULT_HISTORY } from '../../core/model/history.ts';
import { DEFAULT_RECORDER } from '../../core/model/recording.ts';
import { Random } from '../../core/random.ts';
import { openHistory } from '../../server/history/history.ts';
import { DEFAULT_ACCESS } from '../../server/config/access-settings.ts';
import { createHttpServer } from '../../server/http/server.ts';
import { openRecorder } from '../../server/recorder/recorder.ts';
import { Simulation } from '../server/history/simulation.ts';
import { DAY, EPOCH, HOUR, MINUTE, SECOND, stretched } from '../server/history/windows.ts';
import { planOf } from '../support/analysis.ts';
import { fakeEvent, FakeReceiver } from '../support/fake-receiver.ts';
import { encodeSamples, noisyTones } from '../support/signals.ts';

const DAYS = Number(process.argv[2] ?? 30);
const END_MS = EPOCH + DAYS * DAY;
const [SAMPLE_RATE_HZ, CHANNELS, EVENT_EVERY_MS, REPEATS] = [2.4e6, 20, 10 * SECOND, 3];
const random = new Random(1);

/** Real results at the default settings. With 16 bits the APD fills far more bins than with an RTL-SDR's 8. */
function analysedWindows() {
  const channels = Array.from({ length: CHANNELS }, (_, k) => {
    const lowHz = 433e6 + 80e3 * k;
    return { name: `Channel ${k + 1}`, lowHz, highHz: lowHz + 25e3 };
  });
  const tuning = { sampleRateHz: SAMPLE_RATE_HZ, centerHz: 434e6 };
  const plan = planOf({ format: 'cs16', ...tuning, windowSeconds: 0.1, detection: { channels } });
  const { i, q } = noisyTones({ count: 0.7 * SAMPLE_RATE_HZ, tones: [{ cyclesPerSample: 0.1, amplitude: 0.02 }] });
  const windows = [];
  analyseSamples(encodeSamples(i, q, 'cs16'), plan, { window: (window) => windows.push(window) });
  return windows;
}

function progress({ store }, timeMs) {
  const [storedMb, residentMb] = [store.status().bytes, process.memoryUsage.rss()].map((bytes) =>
    Math.round(bytes / 1e6),
  );
  console.error(`Day ${(timeMs - EPOCH) / DAY}: ${storedMb} MB stored, ${residentMb} MB resident.`);
}

function fill(folder) {
  const history = new Simulation(folder);
  const windows = analysedWindows();
  const { fineSeconds, minuteSeconds } = DEFAULT_HISTORY.retention;
  let [timeMs, eventMs] = [EPOCH, EPOCH];
  // A row's size does not depend on how many windows made it, so each period is fed at the finest step that survives.
  for (const [seconds, untilMs] of [
    [900, END_MS - 31 * DAY],
    [300, END_MS - 1000 * minuteSeconds - HOUR],
    [60, END_MS - 1000 * fineSeconds - HOUR],
    [10, END_MS],
  ]) {
    const choices = windows.map((window) => stretched(window, seconds));
    for (; timeMs < untilMs; timeMs += 1000 * seconds) {
      if ((timeMs - EPOCH) % (60 * DAY) === 0 && timeMs > EPOCH) progress(history, timeMs);
      const window = choices[Math.floor(choices.length * random.uniform())];
      const channels = window.measurement.channels.map((channel) => {
        const value = 0.01 + 0.3 * random.uniform();
        return { ...channel, observedSeconds: seconds, occupancy: { value, low: 0.8 * value, high: 1.2 * value } };
      });
      const start = new Date(timeMs).toISOString();
      history.add(window, { measurement: { ...window.measurement, receiver: 'main', start, channels } });
      for (; eventMs <= timeMs; eventMs += EVENT_EVERY_MS) {
        const id = Array.from({ length: 36 }, () => Math.floor(16 * random.uniform()).toString(16)).join('');
        history.store.addEvent(fakeEvent({ id, start: new Date(eventMs).toISOString(), snrDb: 40 * random.uniform() }));
      }
    }
  }
  history.store.flush();
  const status = history.store.status();
  history.store.close();
  if (status.writeErrors > 0) throw new Error(status.reason ?? 'A write failed.');
  return status.bytes;
}

async function timeQueries(dataDir) {
  const log = { debug() {}, info() {}, warn: console.error, error: console.error };
  const history = await openHistory({ dataDir, settings: DEFAULT_HISTORY, log });
  const recorder = await openRecorder({ dataDir, settings: { ...DEFAULT_RECORDER, enabled: false }, log });
  const receivers = [new FakeReceiver()];
  const server = await createHttpServer({ receivers, history, recorder, access: DEFAULT_ACCESS, log });
  const url = await server.listen({ host: '127.0.0.1', port: 0 });

  async function time(route, spanMs, endMs = END_MS) {
    const startedMs = performance.now();
    const response = await fetch(`${url}api/v1/${route}from=${(endMs - spanMs) / 1000}&to=${endMs / 1000}`);
    const body = await response.arrayBuffer();
    if (!response.ok) throw new Error(Buffer.from(body).toString());
    return performance.now() - startedMs;
  }

  const spans = { '10 min': 10 * MINUTE, '1 h': HOUR, '6 h': 6 * HOUR, '1 d': DAY, '7 d': 7 * DAY, '16 d': 16 * DAY };
  const rows = {};
  for (const route of [
    'receivers/main/history?',
    'receivers/main/history?include=spectrum&bins=1024&',
    'receivers/main/history?include=channels,apd,spectrum&',
    'receivers/main/history?step=10s&',
    'receivers/main/history?step=2h&include=spectrum&bins=2048&',
    'receivers/main/levels?bins=2048&',
    'receivers/main/report?',
    'receivers/main/occupancy?',
    'receivers/main/occupancy/hourly?timeZone=Europe/Berlin&',
    'events?limit=1000&',
    'events?tag=over-mask&',
  ]) {
    const row = (rows[route.replace('receivers/main/', '').slice(0, -1)] = {});
    for (const [name, spanMs] of Object.entries({ ...spans, all: DAYS * DAY })) {
      const times = [];
      for (let k = 0; k < REPEATS; k++) times.push(await time(route, spanMs));
      row[name] = Math.round(times.sort((a, b) => a - b)[REPEATS >> 1]);
    }
    let worstMs = 0;
    for (let k = 0; k < 15; k++) {
      const spanMs = MINUTE * ((DAYS * DAY) / MINUTE) ** random.uniform();
      worstMs = Math.max(worstMs, await time(route, spanMs, END_MS - (DAYS * DAY - spanMs) * random.uniform() ** 3));
    }
    row['worst of 15 random'] = Math.round(worstMs);
  }
  await server.close();
  await history.close();
  return rows;
}

const folder = mkdtempSync(join(tmpdir(), 'sdrmon-bench-'));
try {
  const bytes = fill(folder);
  const load = `1024 bins, ${CHANNELS} channels and an event every ${EVENT_EVERY_MS / 1000} s`;
  console.log(`${DAYS} days of ${load}: ${(bytes / 1e6).toFixed(0)} MB (target: under 1000)`);
  console.log(`Milliseconds for a page, by range; the median of ${REPEATS} (target: under 200)`);
  console.table(await timeQueries(folder));
} finally {
  rmSync(folder, { recursive: true, force: true });
}
