// Two receivers at 2.4 MS/s, one with thousands of channels, scraped every second. [--channels 2000] [--seconds 300]
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { DEMO_TUNING } from '../../drivers/demo/scene.ts';
import { serve } from '../support/daemon.ts';
import { benchFolder, flags, median, scrape, writeScene } from './measure.ts';

const { channels: channelCount, seconds } = flags({ channels: 2000, seconds: 300 });
const [centerHz, sampleRateHz] = [DEMO_TUNING.centerHz, 2.4e6];
const folder = benchFolder();
const source = writeScene(folder, { sampleRateHz, sampleCount: 10 * sampleRateHz });
const widthHz = 2e6 / Number(channelCount);
const channels = Array.from({ length: Number(channelCount) }, (_, k) => {
  const lowHz = centerHz - 1e6 + k * widthHz;
  return { name: `channel ${k}`, lowHz, highHz: lowHz + widthHz };
});
const receivers = [
  { name: 'wide', source, centerHz, sampleRateHz, channels },
  { name: 'plain', source, centerHz, sampleRateHz },
];
const config = join(folder, 'sdrmon.yaml');
writeFileSync(config, JSON.stringify({ receivers }));

const daemon = await serve(['--config', config], { env: { SDRMON_WORKERS: undefined } });
try {
  const [startMs, scrapesMs] = [performance.now(), []];
  let metrics;
  for (let second = 1; second <= Number(seconds); second++) {
    await sleep(startMs + 1000 * second - performance.now());
    const askedMs = performance.now();
    metrics = await scrape(daemon);
    scrapesMs.push(performance.now() - askedMs);
  }
  const of = (name) => ({
    'million samples analysed': Math.round(metrics(`sdrmon_samples_total{receiver="${name}"`) / 1e6),
    'samples dropped': metrics(`sdrmon_dropped_samples_total{receiver="${name}"`),
    'peak ring fill': Number(metrics(`sdrmon_ring_fill_peak_ratio{receiver="${name}"`).toFixed(2)),
  });
  console.log(`Two receivers for ${seconds} s, one with ${channelCount} channels:`);
  console.table({ wide: of('wide'), plain: of('plain') });
  console.table({
    'median scrape, ms': Math.round(median(scrapesMs)),
    'slowest scrape, ms': Math.round(Math.max(...scrapesMs)),
    'event loop delay, held peak, ms': Math.round(1000 * metrics('sdrmon_event_loop_delay_seconds')),
    '% of one core': Math.round((100 * metrics('process_cpu_seconds_total')) / Number(seconds)),
    'resident MB': Math.round(metrics('process_resident_memory_bytes') / 1e6),
  });
  if (metrics('sdrmon_dropped_samples_total') > 0) process.exitCode = 1;
} finally {
  await daemon.stop();
}
