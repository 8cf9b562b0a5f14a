import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { serve } from '../support/daemon.ts';

/** Throws unless the daemon at this address serves its dashboard with every file that it links to, and measures. */
export async function checkServing(url, headers = {}) {
  const get = (path) => fetch(new URL(path, `${url}/`), { headers });
  const page = await (await get('.')).text();
  const links = [...page.matchAll(/(?:src|href)="(?!data:)([^"]+)"/g)].map((match) => match[1]);
  assert.ok(
    links.some((link) => link.endsWith('.js')),
    'the dashboard has no script',
  );
  for (const link of links) assert.equal((await get(link)).status, 200, link);
  for (let tries = 0; tries < 300; tries++) {
    const response = await get('api/v1/receivers/main/measurement');
    if (response.ok) return response.json();
    await sleep(200);
  }
  throw new Error('no measurement came');
}

async function whileServing(options, use) {
  // Light enough to keep up under an emulator.
  const load = ['--rate', '48k', '--fft', '128', '--window', '4s', '--period', '1s'];
  const daemon = await serve(['demo', ...load, '--data-dir', 'data'], options);
  try {
    return await use(daemon.url);
  } finally {
    const { code, stderr } = await daemon.stop();
    assert.equal(code, 0, stderr);
    assert.doesNotMatch(stderr, /^[^{\n]/m, 'a line of the log is not JSON');
  }
}

/** Runs `serve demo` from an installed command, and gives a Measurement that a second run finds in its history. */
export async function checkInstalled(options) {
  const measurement = await whileServing(options, checkServing);
  // A window is filed by its middle, which may lie in the step after its start.
  const end = new Date(Date.parse(measurement.start) + 1000 * measurement.durationSeconds).toISOString();
  const path = `api/v1/receivers/main/history?step=10s&to=${end}`;
  const { points } = await whileServing(options, async (url) => (await fetch(`${url}/${path}`)).json());
  assert.ok(
    points.some(({ first }) => first <= measurement.start),
    'the first run is not in the history',
  );
  return measurement;
}
