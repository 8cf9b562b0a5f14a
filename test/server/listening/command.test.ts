import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runCli, spawnCli } from '../../support/daemon.ts';
import { requireScipy, requireShared, ROOT } from '../../support/requirements.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { air, fm, measureTone, readWav, rmsOf } from '../../support/sound.ts';

test.for([
  {
    mode: 'nfm',
    file: 'kpbenz_RTLSDR-NFM-Demodulator/capture.iq',
    flags: '--format cu8 --rate 280k --freq 144.47M --at 144.5M --deemphasis 0',
    // While the transmitter is keyed.
    compared: { offsetHz: 30_000, from: 1.2, to: 4.2, gainDb: 0 },
  },
  {
    mode: 'cw',
    file: 'mistic-lab_ece350/SDRSharp_20130919_004154Z_14053kHz_IQ.wav',
    flags: '--at 14058.6k --audio-gain 40dB',
    compared: { offsetHz: 5600, from: 0.2, to: 12.3, gainDb: 40 },
  },
])(
  "a real recording in $mode sounds as SciPy's demodulation does",
  async ({ mode, file, flags, compared }, context) => {
    const [python, path] = [requireScipy(context), requireShared(context, `captures/${file}`)];
    const out = join(scratchFolder(), 'heard.wav');
    expect(await runCli(['listen', path, '--mode', mode, '--out', out, ...flags.split(' ')])).toMatchObject({
      code: 0,
    });
    const args = [
      join(ROOT, 'test/oracle/demodulate.py'),
      mode,
      path,
      compared.offsetHz,
      out,
      compared.from,
      compared.to,
    ];
    const { correlation, lagSeconds, gainDb, extraSeconds } = JSON.parse(execFileSync(python, args.map(String)));
    expect(correlation).toBeGreaterThan(0.999);
    expect(gainDb).toBeCloseTo(compared.gainDb, 0);
    expect(Math.max(Math.abs(lagSeconds), Math.abs(extraSeconds))).toBeLessThan(0.0005);
  },
);

/** A second of noise, with a station in its middle half. */
function keyedStation() {
  const stations = [[fm(20e3, 1000, 2500), (seconds) => (Math.abs(seconds - 0.5) < 0.25 ? -40 : -Infinity)]];
  return air({ sampleRateHz: 100e3, seconds: 1, floorDb: -100, stations, format: 'cs16' });
}
const RAW = ['--format', 'cs16', '--rate', '100k', '--freq', '145.48M', '--mode', 'nfm'];

test('piped samples give a WAV of their length, squelched from the floor that it finds', async () => {
  const out = join(scratchFolder(), 'heard.wav');
  await runCli(['listen', '-', ...RAW, '--at', '145.5M', '--squelch', '3', '--out', out], { input: keyedStation() });
  const { sound, ...header } = readWav(readFileSync(out));
  expect(header).toEqual({ channels: 1, bits: 16, sampleRateHz: 16_000, statedBytes: 32_000 });
  expect([rmsOf(sound.subarray(0, 3500)), rmsOf(sound.subarray(13_500))]).toEqual([0, 0]);
  expect(measureTone(sound.subarray(5000, 11_000), 16_000, 1000).sinadDb).toBeGreaterThan(15);
});

test('a refusal names the remedy, and harms no file', async () => {
  const folder = scratchFolder();
  const [path, out] = [join(folder, 'air.raw'), join(folder, 'older.wav')];
  writeFileSync(path, keyedStation());
  writeFileSync(out, 'older');
  for (const [args, message] of [
    [['--at', '146M', '--out', out], /145.43 MHz to 145.53 MHz. Choose a frequency in it/],
    [['--at', '145.5M', '--out', path], /is the recording itself/],
    [['--at', '145.5M', '--out', out, '--squelch', 'loud'], /Give from 0 to 100 dB/],
  ]) {
    expect(await runCli(['listen', path, ...RAW, ...args])).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(message),
    });
  }
  expect((await runCli(['listen', '-', ...RAW, '--at', '145.5M', '--out', out], { input: '' })).code).toBe(2);
  expect([readFileSync(out, 'utf8'), readFileSync(path).length]).toEqual(['older', 400_000]);
});

test('a radio is tuned beside the signal, and an interrupt leaves a whole file', async () => {
  const out = join(scratchFolder(), 'heard.wav');
  const { child, exited } = spawnCli([
    'listen',
    'demo',
    '--rate',
    '100k',
    '--at',
    '434.8M',
    '--mode',
    'nfm',
    '--out',
    out,
  ]);
  // The best tenth of a second, since a busy machine may lose samples.
  const bestSinadDb = () => {
    const sound = existsSync(out) && readFileSync(out).length > 44 ? readWav(readFileSync(out)).sound : [];
    const tenths = Array.from({ length: sound.length / 1600 }, (_, k) => sound.subarray(1600 * k, 1600 * (k + 1)));
    return Math.max(...tenths.map((tenth) => measureTone(tenth, 16_000, 1000).sinadDb || 0));
  };
  await expect.poll(bestSinadDb).toBeGreaterThan(15);
  child.kill('SIGINT');
  expect((await exited).code).toBe(0);
  const { statedBytes, sound } = readWav(readFileSync(out));
  expect(statedBytes).toBe(2 * sound.length);
});
