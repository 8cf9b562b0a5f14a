import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Scene, SceneGenerator } from '../../../drivers/demo/scene.ts';
import { serve } from '../../support/daemon.ts';
import { dashboardQueries, MonitoringStack } from '../../support/monitoring-stack.ts';
import { requireTool } from '../../support/requirements.ts';
import { scratchFolder } from '../../support/scratch.ts';

const TUNING = { centerHz: 100e6, sampleRateHz: 250e3 };
const BEACON = { name: 'beacon', modulation: 'carrier', centerHz: 99.95e6, powerDb: -30 };
const INTERFERER = { name: 'interferer', modulation: 'noise', centerHz: 100.05e6, bandwidthHz: 10e3, powerDb: -25 };
const HASH = { name: 'hash', modulation: 'broadband', densityDb: -88 };
const MINUTE_MS = 400;
const PATIENTLY = { timeout: 90_000, interval: 250 };

/** On a clock this fast, a busy test machine can raise these. The rule tests cover them. */
const ABOUT_THE_MACHINE = 'Sdrmon(Unreachable|SensorSilent|Receiver.*|SamplesDropping|StorageFailing)';

/** The real command, calibrated and behind tokens, which hears `scene` through its standard input. */
async function startSensor(scene, webhookAddress) {
  const config = join(scratchFolder(), 'sdrmon.yml');
  const settings = {
    ...TUNING,
    format: 'cs16',
    token: 'control',
    readToken: 'scraper',
    learnSeconds: 3,
    webhook: `http://${webhookAddress}/`,
    windowSeconds: 0.25,
    floorSeconds: 0.5,
    periodSeconds: 0.01,
    calibration: [
      { frequencyHz: 99e6, offsetDb: -40 },
      { frequencyHz: 101e6, offsetDb: -40 },
    ],
    mask: [{ lowHz: 100.03e6, highHz: 100.07e6, limitDb: -70 }],
    channels: [
      { name: 'beacon', lowHz: 99.94e6, highHz: 99.96e6, expectCarrier: true },
      { name: 'quiet "7"', lowHz: 100.04e6, highHz: 100.06e6 },
    ],
  };
  writeFileSync(config, JSON.stringify(settings));
  const daemon = await serve(['-', '--config', config]);
  const generator = new SceneGenerator(scene, TUNING, 'cs16');
  const feeder = setInterval(() => daemon.child.stdin.write(generator.read(TUNING.sampleRateHz / 20)), 50);
  onTestFinished(() => (clearInterval(feeder), daemon.stop()));
  return daemon;
}

test(
  'interference travels from the air to Alertmanager, and every panel has data',
  { timeout: 300_000 },
  async (context) => {
    const [promtool] = ['promtool', 'prometheus', 'prometheus-alertmanager'].map((tool) => requireTool(context, tool));
    const scene = new Scene({ emitters: [BEACON] });
    const stack = new MonitoringStack();
    onTestFinished(() => stack.close());
    const [inbox, webhook] = [await stack.inbox(), await stack.inbox()];
    const { port, url } = await startSensor(scene, webhook.address);
    const alertmanager = await stack.alertmanager(inbox.address);
    const prometheus = await stack.prometheus({
      port,
      token: 'scraper',
      alertmanagerAddress: alertmanager.address,
      minuteMs: MINUTE_MS,
    });

    /** What Alertmanager last said of each alert about the signals. */
    const notified = () =>
      Object.fromEntries(
        inbox.posts
          .flatMap(({ alerts }) => alerts)
          .filter(({ labels }) => !new RegExp(ABOUT_THE_MACHINE).test(labels.alertname))
          .map((alert) => [alert.labels.alertname, alert]),
      );
    const states = () => Object.fromEntries(Object.entries(notified()).map(([name, { status }]) => [name, status]));
    const all = (status) => ({
      SdrmonChannelBusy: status,
      SdrmonMaskBroken: status,
      SdrmonCarrierMissing: status,
      SdrmonNewEmitter: status,
    });

    // Steady for longer than any rule waits: nothing is even pending.
    const steadyScrapes = async () =>
      (await prometheus.instant('count_over_time(sdrmon_noise_floor_dbfs_per_hertz{bound="low"}[1h])'))[0]?.value ?? 0;
    await expect.poll(steadyScrapes, PATIENTLY).toBeGreaterThan((16 * MINUTE_MS) / 500);
    expect(await prometheus.instant(`count_over_time(ALERTS{alertname!~"${ABOUT_THE_MACHINE}"}[1h])`)).toEqual([]);

    scene.add(INTERFERER);
    scene.remove(BEACON.name);
    await expect.poll(states, PATIENTLY).toEqual(all('firing'));
    expect(notified().SdrmonChannelBusy).toMatchObject({
      labels: { channel: 'quiet "7"', receiver: 'main', site: 'local', severity: 'warning' },
      annotations: { summary: `quiet "7" of main on 127.0.0.1:${port} (local) is busy more than 90% of the time.` },
    });

    expect(notified().SdrmonMaskBroken.annotations.summary).toMatch(/mask at 100\.0[45]\d MHz/);
    const { labels, annotations } = notified().SdrmonNewEmitter;
    expect(annotations.summary).toMatch(/new emitter at 100\.0(49|50|51) MHz/);
    await expect
      .poll(() => webhook.posts.filter(({ type }) => type === 'new-emitter'), PATIENTLY)
      .toMatchObject([{ emitter: { id: labels.emitter } }]);

    const headers = { authorization: 'Bearer control', 'content-type': 'application/json' };
    await fetch(`${url}/api/v1/emitters/${labels.emitter}`, { method: 'PATCH', headers, body: '{"status":"known"}' });
    scene.remove(INTERFERER.name);
    scene.add(BEACON);
    await expect.poll(states, PATIENTLY).toEqual(all('resolved'));

    scene.add(HASH);
    await expect.poll(() => states().SdrmonNoiseFloorRising, PATIENTLY).toBe('firing');
    scene.remove(HASH.name);
    await expect.poll(() => states().SdrmonNoiseFloorRising, PATIENTLY).toBe('resolved');

    const variables = {
      site: 'local',
      instance: `127.0.0.1:${port}`,
      receiver: 'main',
      __rate_interval: '5s',
      __range: '1h',
    };
    const queries = ['sensor', 'fleet'].flatMap((name) => dashboardQueries(name, variables));
    expect(queries.length).toBeGreaterThan(50);
    await expect.poll(() => prometheus.emptyAmong(queries), { interval: 1000 }).toEqual([]);

    const input = await (await fetch(`${url}/metrics`, { headers: { authorization: 'Bearer scraper' } })).text();
    expect(spawnSync(promtool, ['check', 'metrics'], { input, encoding: 'utf8' })).toMatchObject({
      status: 0,
      stderr: '',
    });
  },
);
