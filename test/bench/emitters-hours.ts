// Hours of unchanged traffic and then one newcomer, as samples through the real daemon, as fast as it takes them. It
// counts the new emitters that reach Alertmanager and the webhook. Needs Prometheus and Alertmanager. [--hours 6] [--seed 1]
import { setTimeout as sleep } from 'node:timers/promises';
import { Scene, SceneGenerator } from '../../drivers/demo/scene.ts';
import { serve } from '../support/daemon.ts';
import { MonitoringStack } from '../support/monitoring-stack.ts';
import { flags, scrape } from './measure.ts';

const { hours, seed } = flags({ hours: 6, seed: 1 });
const TUNING = { centerHz: 433.9e6, sampleRateHz: 64e3 };
const PIECE_SECONDS = 20;
const at = (offsetHz) => TUNING.centerHz + offsetHz;
const every = (periodSeconds, onSeconds) => ({ kind: 'periodic', periodSeconds, onSeconds, offsetSeconds: 3 });
const talk = (meanOnSeconds, meanOffSeconds) => ({ kind: 'random', meanOnSeconds, meanOffSeconds });
const scene = new Scene({
  seed: Number(seed),
  passband: 'receiver',
  dcOffset: 0.002,
  emitters: [
    { name: 'beacon', modulation: 'carrier', centerHz: at(-26e3), powerDb: -40 },
    { name: 'faint spur', modulation: 'carrier', centerHz: at(-23e3), powerDb: -66 },
    {
      name: 'strong talker',
      modulation: 'fm',
      centerHz: at(-18e3),
      bandwidthHz: 5e3,
      powerDb: -25,
      keying: talk(4, 20),
    },
    {
      name: 'weak neighbour',
      modulation: 'fm',
      centerHz: at(-11.75e3),
      bandwidthHz: 5e3,
      powerDb: -48,
      keying: talk(3, 40),
    },
    { name: 'sensor', modulation: 'fsk', centerHz: at(-5e3), bandwidthHz: 3e3, powerDb: -38, keying: every(60, 0.15) },
    {
      name: 'rare sensor',
      modulation: 'noise',
      centerHz: at(4e3),
      bandwidthHz: 3e3,
      powerDb: -42,
      keying: every(900, 0.4),
    },
    {
      name: 'hopper',
      modulation: 'noise',
      centerHz: at(18e3),
      bandwidthHz: 1.2e3,
      powerDb: -42,
      keying: every(0.5, 0.25),
      hopOffsetsHz: [-5e3, -3e3, -1e3, 1e3, 3e3, 5e3, 7e3],
    },
  ],
});
const generator = new SceneGenerator(scene, TUNING, 'cs16');

const stack = new MonitoringStack();
const [inbox, webhook] = [await stack.inbox(), await stack.inbox()];
const input = ['--format', 'cs16', '--rate', '64k', '--freq', '433.9M', '--fft', '256', '--window', '30s'];
const daemon = await serve(['-', ...input, '--webhook', `http://${webhook.address}/`]);
let sentSamples = 0;

async function send(seconds) {
  for (let left = seconds; left > 0; left -= PIECE_SECONDS) {
    daemon.child.stdin.write(generator.read(PIECE_SECONDS * TUNING.sampleRateHz));
    // A pipe is live, and what the ring cannot take is dropped.
    while ((await scrape(daemon))('sdrmon_samples_total') < sentSamples) await sleep(20);
    sentSamples += PIECE_SECONDS * TUNING.sampleRateHz;
  }
}

async function report(heading) {
  await sleep(4000);
  const alerts = inbox.posts
    .flatMap((post) => post.alerts)
    .filter(({ labels }) => labels.alertname === 'SdrmonNewEmitter');
  const notices = webhook.posts.filter(({ type }) => type === 'new-emitter');
  console.log(
    `${heading}: ${new Set(alerts.map(({ fingerprint }) => fingerprint)).size} at Alertmanager, ${notices.length} at the webhook.`,
  );
  for (const { text } of notices) console.log(`  ${text}`);
}

try {
  const alertmanager = await stack.alertmanager(inbox.address);
  await stack.prometheus({
    port: daemon.port,
    token: 'none',
    alertmanagerAddress: alertmanager.address,
    minuteMs: 60_000,
  });
  await send(3600 * Number(hours));
  await report(`After ${hours} h, of which it learned for the first`);
  scene.add({
    name: 'newcomer',
    modulation: 'fsk',
    centerHz: at(9e3),
    bandwidthHz: 3e3,
    powerDb: -40,
    keying: every(30, 0.2),
  });
  await send(600);
  await report('After 10 minutes with a newcomer');
  const { emitters } = await (await fetch(`${daemon.url}/api/v1/emitters`)).json();
  console.table(emitters.map(({ status, summary, events }) => ({ status, summary, events })));
  console.log(`Samples dropped: ${(await scrape(daemon))('sdrmon_dropped_samples_total')}.`);
} finally {
  await Promise.all([daemon.stop(), stack.close()]);
}
