// The time and size of a month's report, which is then printed in Chromium. The month is made of windows of the demo,
// with quiet nights, a day's outage, and the charger on for its first ten days. [--out FOLDER for the pages and PDFs]
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { analyseSamples } from '../../core/analysers/dwell/analyse-samples.ts';
import { Random } from '../../core/random.ts';
import { DEMO_CHANNELS, DEMO_TUNING, demoScene, SceneGenerator } from '../../drivers/demo/scene.ts';
import { launchChromium, openPage } from '../dashboard/browser.ts';
import { Simulation } from '../server/history/simulation.ts';
import { DAY, EPOCH, HOUR, SOURCE, stretched } from '../server/history/windows.ts';
import { planOf } from '../support/analysis.ts';
import { runCli } from '../support/daemon.ts';
import { storeEmitters } from '../support/emitter-folder.ts';
import { ordinaryTraffic } from '../support/emitters.ts';
import { benchFolder, flags, median } from './measure.ts';

const folder = benchFolder();
const { out } = flags({ out: folder });
const [DAYS, STEP_SECONDS, ROUNDS] = [30, 300, 5];
const random = new Random(1);

/** The quietest first. */
function demoWindows(seed, isChargerOn) {
  const scene = demoScene(seed);
  scene.remove('Charger');
  if (isChargerOn) scene.add({ name: 'Charger', modulation: 'broadband', densityDb: -93.3 });
  const plan = planOf({ format: 'cu8', ...DEMO_TUNING, windowSeconds: 1, detection: { channels: DEMO_CHANNELS } });
  const bytes = new SceneGenerator(scene, DEMO_TUNING, 'cu8').read(20 * DEMO_TUNING.sampleRateHz);
  const windows = [];
  analyseSamples(bytes, plan, { window: (window) => windows.push(stretched(window, STEP_SECONDS)) });
  return windows.sort((a, b) => a.figures.bandOccupancy.mean - b.figures.bandOccupancy.mean);
}

const [noisy, clean] = [demoWindows(1, true), demoWindows(2, false)];
const history = new Simulation(folder);
for (let sinceMs = 0; sinceMs < DAYS * DAY; sinceMs += 1000 * STEP_SECONDS) {
  if (Math.floor(sinceMs / DAY) === 21) continue;
  const choices = sinceMs < 10 * DAY ? noisy : clean;
  const daylight = Math.sin((Math.PI * (sinceMs - 3 * HOUR)) / DAY) ** 2;
  const window = choices[Math.floor(choices.length * (0.5 * daylight + 0.5 * random.uniform()))];
  const measurement = { ...window.measurement, receiver: 'main', start: new Date(EPOCH + sinceMs).toISOString() };
  history.add(window, { source: { ...SOURCE, simulated: true }, measurement: { ...measurement, simulated: true } });
}
history.store.close();
// The clock of emitters begins four days before that of history.
const traffic = ordinaryTraffic(1, 3600).map((sent) => ({ ...sent, at: sent.at + (16 * DAY) / 1000 }));
await storeEmitters(folder, traffic, { from: (16 * DAY) / 1000, to: (16 * DAY) / 1000 + 3600 });

const dayOf = (day) => new Date(EPOCH + day * DAY).toISOString();
const rows = {};
for (const [name, range] of Object.entries({
  'a month': ['--from', dayOf(0), '--to', dayOf(DAYS)],
  '20 days against 10': [
    '--from',
    dayOf(10),
    '--to',
    dayOf(DAYS),
    '--against-from',
    dayOf(0),
    '--against-to',
    dayOf(10),
  ],
})) {
  const [html, times] = [join(out, `${name}.html`), []];
  for (let round = 0; round < ROUNDS; round++) {
    const startMs = performance.now();
    const { code, stderr } = await runCli(['report', '--data-dir', folder, '--html', html, ...range]);
    if (code !== 0) throw new Error(stderr);
    times.push((performance.now() - startMs) / 1000);
  }
  const browser = await launchChromium();
  try {
    const { page } = await openPage(browser, pathToFileURL(html).href, { colorScheme: 'light' });
    await page.locator('section[aria-label="Noise over time"] canvas').waitFor();
    await page.pdf({ path: join(out, `${name}.pdf`), format: 'A4' });
  } finally {
    await browser.close();
  }
  rows[name] = { seconds: Number(median(times).toFixed(2)), MB: Number((statSync(html).size / 1e6).toFixed(2)) };
}
console.table(rows);
