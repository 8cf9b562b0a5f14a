// How stored/data, answers.jsonl and surface.tsv were made: `tsx test/release/record.ts BUILT_CHECKOUT_OF_THE_RELEASE`.
// They stand for what users have, so they are never made again to suit a later build.
import assert from 'node:assert/strict';
import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { serve } from '../support/daemon.ts';
import { ask } from './answers.ts';
import { describeMetrics, describeSurface, writeSurface } from './surface.ts';

const root = resolve(process.argv[2]);
const here = (name) => join(import.meta.dirname, name);
const cwd = mkdtempSync(join(tmpdir(), 'sdrmon-release-'));
const start = (env = {}) => serve(['-c', 'sdrmon.yaml'], { cli: join(root, 'dist/server/cli/main.js'), cwd, env });

async function send(url, method, path, body) {
  const headers = { 'content-type': 'application/json' };
  const response = await fetch(`${url}/api/v1/receivers/${path}`, { method, headers, body: JSON.stringify(body) });
  assert.ok(response.ok, await response.clone().text());
  return response.json().catch(() => null);
}

rmSync(here('stored/data'), { recursive: true, force: true });
cpSync(here('stored'), cwd, { recursive: true });

// The clock is set to shortly before a midnight, where a bucket of every tier ends.
const shiftMs = Date.parse('2026-01-04T23:59:38Z') - Date.now();
const clock = `{const{now}=Date;Date.now=()=>now()+${shiftMs}}`;
const writer = await start({ NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(clock)}` });
await sleep(3000);
await send(writer.url, 'POST', 'band/learn-mask', { seconds: 3 });
const { settings } = await ask(writer.url, 'receivers/roof');
await sleep(9000);
await send(writer.url, 'PATCH', 'roof', {
  channels: [...settings.channels, { name: 'added later', lowHz: 434e6, highHz: 434.02e6, expectCarrier: true }],
  ignore: [{ lowHz: 433.81e6, highHz: 433.82e6 }],
  mask: [{ lowHz: 433.85e6, highHz: 434e6, limitDb: -85 }],
});
const { id } = await send(writer.url, 'POST', 'roof/recordings', { seconds: 0.02, note: 'hum on 16' });
await sleep(24_000);
assert.equal((await writer.stop()).code, 0);
cpSync(join(cwd, 'data'), here('stored/data'), { recursive: true, filter: (path) => !path.endsWith('lock') });

const range = 'from=2026-01-04&to=2026-01-06';
const minutes = 'from=2026-01-04T23:59Z&to=2026-01-05T00:01Z';
const all = 'include=channels,apd,spectrum,spectrum-bounds';
const reader = await start();
const { events } = await ask(reader.url, `events?${range}&limit=1`);
const paths = [
  ...['roof', 'band'].flatMap((name) => [
    `receivers/${name}/history?${minutes}&step=10s&${all}`,
    ...['1m', '5m', '15m', '1h', '1d'].map((step) => `receivers/${name}/history?${minutes}&step=${step}&${all}&bins=4`),
    `receivers/${name}/occupancy?${range}`,
  ]),
  ...['', 'channels', 'apd', 'spectrum'].map(
    (part) => `receivers/roof/history?${minutes}&step=1m&format=csv&bins=4&include=${part}`,
  ),
  `receivers/band/occupancy?${range}&format=csv`,
  `receivers/band/occupancy/hourly?${range}&channel=repeater&timeZone=Europe/Berlin`,
  `events?${range}&limit=1000`,
  `events?${range}&receiver=roof&format=csv`,
  `events/${events[0].id}`,
  ...['', '/meta', '/data'].map((part) => `recordings/${id}${part}`),
  'receivers/nobody',
  'recordings/none',
  'events/none',
  'events?from=never',
];
const answers = [];
for (const path of paths) answers.push([path, await ask(reader.url, path)]);
for (const name of ['roof', 'band']) {
  answers.push([`receivers/${name}`, { settings: (await ask(reader.url, `receivers/${name}`)).settings }]);
}
answers.push(['recordings', { recordings: (await ask(reader.url, 'recordings')).recordings }]);
writeFileSync(here('answers.jsonl'), answers.map((answer) => `${JSON.stringify(answer)}\n`).join(''));

const surface = await describeSurface(root, reader.url, cwd);
await sleep(10_000);
writeFileSync(here('surface.tsv'), writeSurface([...surface, ...(await describeMetrics(reader.url))]));
await reader.stop();
rmSync(cwd, { recursive: true });
