import { execFileSync } from 'node:child_process';
import { Readable } from 'node:stream';
import { expect, test } from 'vitest';
import { analyseIq } from '../../../core/index.ts';
import { RealToIq } from '../../../drivers/recording/real-to-iq.ts';
import { stdinSource } from '../../../drivers/stdin.ts';
import { loggingSink } from '../../support/logging-sink.ts';
import { requireScipy, requireShared } from '../../support/requirements.ts';
import { chunk, formatChunk, largestError, read, refusal, save, sigmfMeta, store, wav } from './files.ts';

const COUNT = 20_000;
const cosine = (cyclesPerSample) =>
  Array.from({ length: COUNT }, (_, n) => 0.5 * Math.cos(2 * Math.PI * cyclesPerSample * n + 1));

/** Against the one tone, of the same amplitude and phase, that theory gives. A mirror or a delay would show. */
function errorOf(values, cyclesPerSample) {
  const phaseOf = (k) => 2 * Math.PI * (cyclesPerSample - 0.25) * 2 * (k >> 1) + 1;
  const truth = Array.from({ length: COUNT }, (_, k) => 0.5 * (k % 2 ? Math.sin : Math.cos)(phaseOf(k)));
  return largestError(values.slice(4096, -4096), truth.slice(4096, -4096));
}

test.for([0.0005, 0.1, 0.25, 0.37, 0.4995])('a cosine at %d of the rate becomes one tone, to 80 dB', async (cycles) => {
  const files = {
    'a.sigmf-meta': sigmfMeta({ datatype: 'rf32_le' }, []),
    'a.sigmf-data': store(cosine(cycles), 'cf32'),
  };
  const { values, log, durationSeconds, warnings } = await read(save(files));
  expect(errorOf(values, cycles)).toBeLessThan(0.5e-4);
  expect([log[0][1].tuning, durationSeconds, warnings]).toEqual([
    { centerHz: 250e3, sampleRateHz: 500e3 },
    COUNT / 1e6,
    [],
  ]);
});

test.for(['ri16_le', 'ri16_be', 'ru8', 'rf64_le'])('%s, as the first of two channels', async (datatype) => {
  const data = store(
    cosine(0.1).flatMap((value) => [value, 0.3]),
    `c${datatype.slice(1)}`,
  );
  const meta = sigmfMeta({ datatype, num_channels: 2 }, [{ frequency: 7e6 }]);
  const { values, log, warnings } = await read(save({ 'a.sigmf-meta': meta, 'a.sigmf-data': data }));
  expect(errorOf(values, 0.1)).toBeLessThan(0.02);
  expect([log[0][1].tuning.centerHz, warnings.join()]).toEqual([7.25e6, expect.stringContaining('low edge')]);
});

test('captures and losses are counted in real samples', async () => {
  const captures = [0, 1000].map((start) => ({ sample_start: start, global_index: 2 * start }));
  const files = {
    'a.sigmf-meta': sigmfMeta({ datatype: 'ri16_le' }, captures),
    'a.sigmf-data': store(cosine(0.1), 'ci16'),
  };
  expect((await read(save(files))).log.slice(1)).toEqual([
    ['write', 8 * 500],
    ['skip', 500],
    ['write', 8 * 9500],
  ]);
});

test('a mono WAV file and a pipe are read when --format says that they are real', async () => {
  const data = store(cosine(0.1), 'ci16');
  const path = save({ 'a.wav': wav([formatChunk({ channels: 1 }), chunk('data', data)]) });
  expect(await refusal(path)).toContain('--format rs16');
  const { values, bytes } = await read(path, { format: 'rs16' });
  expect(errorOf(values, 0.1)).toBeLessThan(1e-3);
  const sink = loggingSink();
  const input = Readable.from([data.subarray(0, 7), data.subarray(7)]);
  await (
    await stdinSource({ format: 'rs16', sampleRateHz: 250e3, live: false, input }).open({}, sink)
  ).done;
  expect(sink.bytes().equals(bytes)).toBe(true);
});

test('the result does not depend on how the samples are split', () => {
  const samples = Float32Array.from(cosine(0.1));
  const convert = (size) => {
    const converter = new RealToIq();
    const pieces = Array.from({ length: COUNT / size }, (_, k) =>
      converter.convert(samples.subarray(k * size, (k + 1) * size)),
    );
    return [...pieces, converter.finish()].flatMap((piece) => [...piece]);
  };
  const whole = convert(COUNT);
  expect([2, 250].map((size) => largestError(convert(size), whole))).toEqual([0, 0]);
});

test("SigMF's own logo has twice the one-sided spectrum that SciPy finds in it", async (context) => {
  const path = requireShared(context, 'captures/sigmf_SigMF/sigmf_logo.sigmf-data');
  const script = `import json, sys, numpy, scipy.signal
first = numpy.fromfile(sys.argv[1], '<i2')[::2] / 32768
print(json.dumps(list(10 * numpy.log10(2 * scipy.signal.welch(first, 48000, nperseg=2048, detrend=False)[1]))))`;
  const truthDb = JSON.parse(execFileSync(requireScipy(context), ['-c', script, path], { encoding: 'utf8' }));
  const { values, log } = await read(path);
  const [{ spectrum }] = analyseIq(Float32Array.from(values), { ...log[0][1].tuning, dc: 'keep' });
  expect([spectrum.startHz, spectrum.stepHz]).toEqual([0, 48_000 / 2048]);
  // The bins at each end see those at the other, which are 60 dB apart here.
  expect(largestError(spectrum.db.slice(3, 900), truthDb.slice(3, 900))).toBeLessThan(0.1);
});
