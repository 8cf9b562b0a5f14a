// What history writes to its disk in a day once it has grown and is deleting as fast as it adds, with a dashboard that
// asks every 5 s. Time is simulated; the store, the disk and the demo's results are real. Linux only. [--events 5] a second
import { readFileSync } from 'node:fs';
import { analyseSamples } from '../../core/analysers/dwell/analyse-samples.ts';
import { DEFAULT_HISTORY } from '../../core/model/history.ts';
import { DEMO_CHANNELS, DEMO_TUNING } from '../../drivers/demo/scene.ts';
import { newEventId } from '../../server/receiver/event-id.ts';
import { Simulation } from '../server/history/simulation.ts';
import { EPOCH, SECOND } from '../server/history/windows.ts';
import { planOf } from '../support/analysis.ts';
import { fakeEvent } from '../support/fake-receiver.ts';
import { benchFolder, flags, writeScene } from './measure.ts';

const [GROWING_SECONDS, MEASURED_SECONDS, ASK_SECONDS] = [3 * 3600, 3600, 5];
const eventsPerSecond = Number(flags({ events: 5 }).events);
const { centerHz, sampleRateHz } = DEMO_TUNING;
const folder = benchFolder();
const bytes = readFileSync(writeScene(folder, { sampleRateHz, sampleCount: 3 * sampleRateHz }));
const plan = planOf({
  format: 'cs8',
  centerHz,
  sampleRateHz,
  windowSeconds: 1,
  detection: { channels: DEMO_CHANNELS },
});
const windows = [];
analyseSamples(bytes, plan, { window: (window) => windows.push(window) });

const retention = { fineSeconds: 3600, minuteSeconds: 7200, fiveMinuteSeconds: 7200, eventSeconds: 7200 };
const history = new Simulation(folder, { retention });
history.flushEverySeconds = DEFAULT_HISTORY.flushSeconds;

/** Bytes of pages that were dirtied, and of those that were deleted before they reached the disk. */
const readIo = () =>
  readFileSync('/proc/self/io', 'utf8')
    .match(/(?<=write_bytes: )\d+/g)
    .map(Number);
let [before, eventCount] = [[], 0];
for (let second = 0; second < GROWING_SECONDS + MEASURED_SECONDS; second++) {
  if (second === GROWING_SECONDS) before = readIo();
  const [nowMs, window] = [EPOCH + second * SECOND, windows[second % windows.length]];
  const start = new Date(nowMs).toISOString();
  for (; eventCount < eventsPerSecond * second; eventCount++)
    history.store.addEvent(fakeEvent({ id: newEventId(nowMs), start }));
  history.add({ ...window, measurement: { ...window.measurement, start } });
  if (second % ASK_SECONDS > 0 || second < GROWING_SECONDS) continue;
  history.store.events({ limit: 100 });
  history.page({ fromMs: nowMs - 60 * SECOND, toMs: nowMs, include: [] });
}
const [dirtied, cancelled] = readIo().map((count, k) => (((count - before[k]) / MEASURED_SECONDS) * 86_400) / 1e6);
history.store.close();
console.table({
  'events a second': eventsPerSecond,
  'MB a day written': Math.round(dirtied - cancelled),
  'MB a day, had what was deleted reached the disk too': Math.round(dirtied),
});
