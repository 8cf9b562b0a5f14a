import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { serve } from '../../support/daemon.ts';
import { realWindow, startServer } from '../../support/http-server.ts';
import { dashboardQueries, MonitoringStack } from '../../support/monitoring-stack.ts';
import { requireTool } from '../../support/requirements.ts';

const SENSORS = [
  { site: 'north', instance: 'mast' },
  { site: 'north', instance: 'roof' },
  { site: 'south', instance: 'roof' },
];
const DEMO = [
  'demo',
  '--freq',
  '434.88M',
  '--rate',
  '100k',
  '--window',
  '500ms',
  '--channel',
  'control=434.88M:434.92M',
];
const PATIENTLY = { timeout: 90_000, interval: 1000 };

test(
  'three daemons push through agents into one store, where the fleet queries and rules answer',
  { timeout: 300_000 },
  async (context) => {
    for (const tool of ['prometheus', 'victoria-metrics', 'vmalert']) requireTool(context, tool);
    const stack = new MonitoringStack();
    onTestFinished(() => stack.close());
    const store = await stack.store();
    expect((await fetch(`http://${store.address}/api/v1/write`, { method: 'POST' })).status).toBe(401);
    const sensors = [];
    for (const labels of SENSORS) {
      const daemon = await serve([...DEMO, '--no-disk']);
      onTestFinished(() => daemon.stop());
      sensors.push({
        daemon,
        agent: await stack.agent({ ...labels, port: daemon.port, storeAddress: store.address, interval: '1s' }),
      });
    }

    const bySensor = async (query) =>
      (await store.instant(query)).map(({ site, instance, value }) => [`${site} ${instance}`, value]).sort();
    await expect
      .poll(() => bySensor('sdrmon_channel_power_dbfs{channel="control", bound="value"}'), PATIENTLY)
      .toEqual(SENSORS.map(({ site, instance }) => [`${site} ${instance}`, expect.closeTo(-35, -0.3)]));

    const queriesFor = (site) => dashboardQueries('fleet', { site, __rate_interval: '10s', __range: '1h' });
    const figure = async (title, site = '.*') =>
      (await store.instant(queriesFor(site).find((query) => query.title === `${title} A`).expr))[0]?.value;
    await expect.poll(() => store.emptyAmong(queriesFor('.*')), PATIENTLY).toEqual([]);
    const counts = () => Promise.all([figure('Receivers up'), figure('Receivers up', 'north'), figure('Sensors lost')]);
    await expect.poll(counts, PATIENTLY).toEqual([3, 2, 0]);

    const inbox = await stack.inbox();
    await stack.storeRules({ storeAddress: store.address, notifierAddress: inbox.address, minuteMs: 1000 });
    await sensors[2].daemon.stop();
    const summaries = () => inbox.posts.flat().map(({ annotations }) => annotations.summary);
    await expect.poll(summaries, PATIENTLY).toContain('The daemon on roof (south) cannot be scraped.');
    await expect.poll(counts, PATIENTLY).toEqual([2, 2, 1]);
    await expect
      .poll(async () => (await bySensor('channel:sdrmon_occupancy:ratio_rate15m{instance="mast"}'))[0]?.[1], PATIENTLY)
      .toBeCloseTo(1, 2);
  },
);

test('an agent sends every series of 2,000 channels, and again what a busy store refused', async (context) => {
  for (const tool of ['prometheus', 'victoria-metrics']) requireTool(context, tool);
  const stack = new MonitoringStack();
  onTestFinished(() => stack.close());
  const store = await stack.store();
  const { receiver, port } = await startServer();
  const [tone] = realWindow().measurement.channels;
  receiver.settings.channels = Array.from({ length: 2000 }, (_, k) => ({ ...tone, name: `c${k}` }));
  receiver.measure(realWindow({ channels: receiver.settings.channels }));

  const bodies = [];
  const busy = createServer(async (request, response) => {
    const body = await buffer(request);
    if (bodies.push(body) <= 2) return response.writeHead(429).end();
    const headers = { ...store.headers, 'content-encoding': 'snappy' };
    const passed = await fetch(`http://${store.address}${request.url}`, { method: 'POST', headers, body }).catch(
      () => null,
    );
    response.writeHead(passed?.status ?? 503).end();
  });
  onTestFinished(() => busy.close().closeAllConnections());
  await once(busy.listen(0, '127.0.0.1'), 'listening');
  await stack.agent({ ...SENSORS[0], port, storeAddress: `127.0.0.1:${busy.address().port}`, interval: '3s' });

  const count = async () =>
    (await store.instant('count(last_over_time({channel!=""}[1m]) keep_metric_names)'))[0]?.value;
  await expect.poll(count, PATIENTLY).toBe(7 * 2000);
  expect([bodies[1].equals(bodies[0]), bodies[2].equals(bodies[0])]).toEqual([true, true]);
});
