import { expect, test } from 'vitest';
import { mergeRadioSettings } from '../../../core/model/radio-settings.ts';
import { OverrunLedger } from '../../../drivers/hackrf/overruns.ts';
import { resolveHackRfSettings } from '../../../drivers/hackrf/settings.ts';
import { cyclesPerSample } from '../../support/capture-sink.js';
import { receiveFrom } from '../../support/fake-radio.ts';
import { FakeHackRf } from '../../support/fake-usb.ts';

const board = (fields = {}) => Object.assign(new FakeHackRf(), fields);
const resolve = (settings) => resolveHackRfSettings(settings, 'standard', 'HackRF');
const FM = { lowHz: 88e6, highHz: 108e6, binHz: 100e3 };

test.for([
  { centerHz: 1e6, sampleRateHz: 2e6 },
  { centerHz: 2437e6, sampleRateHz: 10e6 / 3 },
  { centerHz: 5_800_000_123, sampleRateHz: 20e6 },
  { centerHz: 5e9, sampleRateHz: 8e6, ppm: 20 },
  { centerHz: 10.4e9, sampleRateHz: 8e6, offsetHz: -9.75e9 },
])('with %o, a carrier is where it is', async (settings) => {
  const { centerHz, sampleRateHz, ppm = 0, offsetHz = 0 } = settings;
  const antennaHz = centerHz + 0.2 * sampleRateHz;
  const { sink } = await receiveFrom(board({ toneHz: antennaHz + offsetHz, crystalRatio: 1 + ppm / 1e6 }), settings);
  expect(Math.abs((await sink.toneHz()) - antennaHz)).toBeLessThan(20);
  expect(sink.latest.tuning.sampleRateHz).toBeCloseTo(sampleRateHz, ppm === 0 ? 2 : 0);
});

test('a retune drops the queued samples, and powers the antenna again', async () => {
  const device = board();
  const { sink, stream } = await receiveFrom(device, { centerHz: 100e6, biasTee: true });
  await sink.toneHz();
  await stream.retune({ centerHz: 102e6, biasTee: true });
  expect(await sink.toneHz()).toBeCloseTo(100.3e6, -2);
  expect(device.biasTee).toBe(true);
  await stream.close();
  expect([device.mode, device.biasTee, device.isOpen]).toEqual([0, false, false]);
});

test('no request transmits or touches the flash', async () => {
  const device = board();
  const { stream } = await receiveFrom(device, { amplifier: true, biasTee: true });
  await stream.retune({ sweep: FM });
  await stream.close();
  const requests = new Set(device.requests.map(({ request }) => request));
  for (const forbidden of [10, 11, 12, 21, 33, 34]) expect(requests).not.toContain(forbidden);
  const modes = device.requests.filter(({ request }) => request === 1).map(({ value }) => value);
  expect(new Set(modes)).toEqual(new Set([0, 1, 5]));
});

test.for([0, 50])('the hops of a sweep are labelled with their true frequency, at %d ppm', async (ppm) => {
  const device = board({ toneHz: 5800.3e6, crystalRatio: 1 + ppm / 1e6 });
  const { sink } = await receiveFrom(device, { sweep: { lowHz: 5790e6, highHz: 5830e6, binHz: 1e5 }, ppm });
  const { hops, tuning } = await sink.until((capture) => capture.hops.length >= 6);
  for (const { centerHz, bytes } of hops.slice(0, 2)) {
    expect(Math.abs(centerHz + tuning.sampleRateHz * cyclesPerSample(bytes, 'cs8') - 5800.3e6)).toBeLessThan(30);
  }
});

test('overruns that the board counts are reported as loss', async () => {
  const device = board({ toneHz: 0, overruns: { count: 1, longestBytes: 64 } });
  const { sink } = await receiveFrom(device, { sampleRateHz: 2e6 });
  await sink.until(({ byteCount }) => byteCount > 2 ** 20);
  device.overruns = { count: 1001, longestBytes: 4e6 };
  const { skips } = await sink.until((capture) => capture.skips.some(({ sampleCount }) => sampleCount >= 2e6));
  expect(skips.at(-1).certainty).toBe('inferred');
});

test('an overrun that the clock has placed is not counted again', () => {
  const ledger = new OverrunLedger();
  const reading = { count: 1, longestBytes: 210_000 };
  expect(ledger.settle(reading)).toBe(0);
  ledger.noteGap(100_000);
  expect([ledger.settle(reading), ledger.settle({ ...reading, count: 3 })]).toEqual([0, 0]);
  expect([ledger.settle({ ...reading, count: 3 }), ledger.settle({ ...reading, count: 3 })]).toEqual([32, 0]);
});

test('old firmware receives, and is told what a sweep needs', async () => {
  const { sink, stream } = await receiveFrom(board({ release: 0x0102 }));
  expect(await sink.toneHz()).toBeCloseTo(100.3e6, -2);
  await expect(stream.retune({ sweep: FM })).rejects.toThrow('firmware 2021.03.1');
});

test('only the Pro tunes below 1 MHz', async () => {
  await expect(receiveFrom(board({ boardId: 5 }), { centerHz: 500e3 })).resolves.toBeDefined();
  await expect(receiveFrom(board(), { centerHz: 500e3 })).rejects.toThrow('Use 1 MHz to 6 GHz.');
});

test('every total gain is shared out to within a step', () => {
  for (let gainDb = 0; gainDb <= 102; gainDb++) {
    const { lnaDb, vgaDb, gainDb: achievedDb } = resolve({ gainDb });
    expect([lnaDb % 8, vgaDb % 2, lnaDb + vgaDb]).toEqual([0, 0, achievedDb]);
    expect(achievedDb).toBe(gainDb - (gainDb % 2));
  }
});

test('a new total gain replaces stages that were set before, and a new frequency ends a sweep', () => {
  const asked = { lnaDb: 39, vgaDb: 10, sweep: FM };
  expect(resolve(asked)).toMatchObject({ lnaDb: 32, vgaDb: 10, gainDb: 42 });
  expect(resolve(mergeRadioSettings(asked, { gainDb: 20, centerHz: 1e9 }))).toMatchObject({ gainDb: 20, sweep: null });
});

test('a sweep slows down for narrow bins, unless its rate is given', () => {
  expect(resolve({ sweep: FM }).sampleRateHz).toBe(20e6);
  expect(resolve({ sweep: { ...FM, binHz: 1000 } }).sampleRateHz).toBe(4e6);
  expect(() => resolve({ sweep: { ...FM, binHz: 1000 }, sampleRateHz: 20e6 })).toThrow('is 4.883 kHz');
});

test.for([
  [{ sampleRateHz: 1e6 }, 'Use 2 MS/s to 20 MS/s.'],
  [{ gainDb: 'auto' }, 'no automatic gain. Use 0 dB to 102 dB.'],
  [{ lnaDb: 48 }, 'Use 0 dB to 40 dB.'],
  [{ vgaDb: -2 }, 'Use 0 dB to 62 dB.'],
  [{ basebandFilterHz: 1e6 }, 'Use 1.75 MHz to 28 MHz.'],
  [{ directSampling: 'q' }, 'has no setting directSampling'],
  [{ sweep: { ...FM, highHz: 7e9 } }, 'Use 1 MHz to 6 GHz.'],
])('%o is refused with the valid range', ([settings, message]) => {
  expect(() => resolve(settings)).toThrow(message);
});

test.for([
  ['Jawbreaker', 1],
  ['rad1o', 3],
])('a %s, which has no antenna power, receives, and refuses a bias tee', async ([, boardId]) => {
  const device = board({ boardId });
  const { sink, stream } = await receiveFrom(device, { centerHz: 100e6 });
  expect(await sink.toneHz()).toBeCloseTo(100.3e6, -2);
  await expect(stream.retune({ biasTee: true })).rejects.toThrow('has no setting biasTee');
});

test('a Pro, which chooses its own filter, neither takes nor reports one', async () => {
  const { sink, stream } = await receiveFrom(board({ boardId: 5 }), { centerHz: 0.5e6 });
  expect(sink.latest.tuning).not.toHaveProperty('basebandFilterHz');
  await expect(stream.retune({ basebandFilterHz: 5e6 })).rejects.toThrow('has no setting basebandFilterHz');
});
