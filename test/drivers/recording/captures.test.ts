import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { DEFAULT_ANALYSIS } from '../../../core/model/analysis-settings.ts';
import { DEFAULT_DETECTION } from '../../../core/model/detection-settings.ts';
import { openRecording } from '../../../drivers/recording/open.ts';
import { recordingSource } from '../../../drivers/recording/source.ts';
import { analyseSource } from '../../../server/pipeline/analyse-source.ts';
import { WorkerPool } from '../../../server/pipeline/pool.ts';
import { collector } from '../../support/analysis.ts';
import { requireShared, SHARED } from '../../support/requirements.ts';
import { refusal } from './files.ts';

const MANIFEST = join(SHARED, 'captures/manifest.json');
const ENTRIES = existsSync(MANIFEST) ? JSON.parse(readFileSync(MANIFEST, 'utf8')) : [];
const ANY_RATE_HZ = 1e6;
const HINTS = { format: 'format', rate: 'sampleRateHz', freq: 'centerHz' };

/** What neither the file nor its name can say. Every other recording gets no flags. */
const FLAGS_NEEDED = {
  'modes1.bin': ['format', 'rate', 'freq'],
  'capture.iq': ['format', 'rate', 'freq'],
  'test_1641427457780.iq': ['format', 'rate', 'freq'],
  'samples_32768samples_97.6Mhz.iq': ['format', 'rate'],
  'ook_overshoot.complex16s': ['rate'],
  'enocean.complex': ['rate'],
};

const pool = new WorkerPool(1);
afterAll(() => pool.close());

test('the real recordings are there', (context) => {
  requireShared(context, 'captures/manifest.json');
  expect(ENTRIES.filter(({ kind }) => kind === 'iq').length).toBeGreaterThanOrEqual(17);
});

test.for(ENTRIES.filter(({ kind }) => kind === 'iq'))('$file matches its manifest', async (entry) => {
  const path = join(SHARED, 'captures', entry.file);
  const values = { format: entry.format, rate: entry.sampleRate ?? ANY_RATE_HZ, freq: entry.centerFrequency };
  const needed = FLAGS_NEEDED[entry.file.split('/')[1]] ?? [];
  if (needed.length > 0) expect(await refusal(path)).toContain(`Give --${needed[0]}`);

  const recording = await openRecording(path, Object.fromEntries(needed.map((flag) => [HINTS[flag], values[flag]])));
  expect([recording.sampleCount, recording.warnings]).toEqual([entry.samples, []]);
  const { results, listener } = collector();
  const settings = { ...DEFAULT_ANALYSIS, ...DEFAULT_DETECTION, windowSeconds: null, dc: 'keep' };
  await analyseSource({ name: 'main', source: recordingSource(recording), settings, pool, listener });
  const [{ samples, sampleRateHz, centerHz, power, quality }] = results.measurements;
  expect([samples, sampleRateHz, centerHz]).toEqual([entry.samples, values.rate, values.freq ?? 0]);
  expect(Math.abs(power.dense.value - entry.meanPowerDbfs)).toBeLessThan(0.001);
  expect(Math.abs(power.peakDb - entry.peakPowerDbfs)).toBeLessThan(0.001);
  if (!entry.format.endsWith('cf32')) expect(quality.clippedFraction).toBeCloseTo(entry.clippedFraction, 5);
});

test.for([
  ['sigmf_SigMF/sigmf-schema.json', /is text/],
  ['SP5LOT_iq-to-tdm/gqrx_20260221_151916_2260790300_125000_fc.sigmf-meta', /metadata without data/],
  ['NTIA_sigmf-ns-ntia/meta.sigmf-meta', /metadata without data/],
])('%s holds no IQ, and is refused with the cause', async ([file, cause], context) => {
  expect(await refusal(requireShared(context, `captures/${file}`))).toMatch(cause);
});
