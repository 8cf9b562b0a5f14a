import { describe, expect, test } from 'vitest';
import { R82XX_GAINS_DB } from '../../../drivers/rtlsdr/tuners.ts';
import { cyclesPerSample } from '../../support/capture-sink.js';
import { receiveFrom } from '../../support/fake-radio.ts';
import { FakeStick } from '../../support/fake-usb.ts';

const stick = (fields = {}, options = {}) => Object.assign(new FakeStick(options), fields);
const V4 = { tuner: 'R828D', blog: 'Blog V4' };
const MODELS = { R820T: {}, R828D: { tuner: 'R828D' }, V4, 'V4 Lite': { blog: 'Blog V4L' } };
const FM = { lowHz: 98e6, highHz: 104e6, binHz: 25e3 };

describe('tuning', () => {
  test.for([
    ['R820T', 24.1e6, 250e3],
    ['R820T', 433.92e6, 1e6],
    ['R820T', 1766e6, 3.2e6],
    ['V4', 0.5e6, 1.024e6],
    ['V4', 28.8e6, 2.048e6],
    ['V4', 1090e6, 2e6],
    ['V4 Lite', 7.1e6, 2.4e6],
    ['V4 Lite', 28.8e6, 1.024e6],
    ['V4 Lite', 1090e6, 2e6],
    ['R828D', 24.1e6, 2.4e6],
    ['R828D', 1766e6, 2.4e6],
  ])('an %s at %d Hz and %d S/s puts a carrier where it is', async ([model, centerHz, sampleRateHz]) => {
    const device = stick({ toneHz: centerHz + 0.2 * sampleRateHz }, MODELS[model]);
    const { sink } = await receiveFrom(device, { centerHz, sampleRateHz });
    expect(Math.abs((await sink.toneHz()) - device.toneHz)).toBeLessThan(5);
    expect(Math.abs(sink.latest.tuning.centerHz - centerHz)).toBeLessThan(450);
    expect(sink.latest.tuning.sampleRateHz).toBeCloseTo(device.rateHz, 2);
  });

  test.for([
    [60, 2.4e6],
    [-100, 300e3],
    [400, 900_001],
  ])('a crystal that is off by %d ppm is corrected once, at %d S/s', async ([ppm, sampleRateHz]) => {
    const device = stick({ crystalRatio: 1 + ppm / 1e6, toneHz: 1090e6 + 0.3 * sampleRateHz });
    const { sink } = await receiveFrom(device, { centerHz: 1090e6, sampleRateHz, ppm });
    expect(Math.abs((await sink.toneHz()) - device.toneHz)).toBeLessThan(5);
    expect(sink.latest.tuning.sampleRateHz).toBeCloseTo(device.rateHz * device.crystalRatio, 2);
    expect(sink.latest.tuning.sampleRateHz / sampleRateHz).toBeCloseTo(1, 3);
  });

  test('behind an upconverter, frequencies are those at the antenna', async () => {
    const { sink } = await receiveFrom(stick({ toneHz: 132.2e6 }), { centerHz: 7.1e6, offsetHz: 125e6 });
    expect(await sink.toneHz()).toBeCloseTo(7.2e6, -1);
  });

  test('no sample of the old tuning follows a retune', async () => {
    const device = stick();
    const { sink, stream } = await receiveFrom(device, { centerHz: 100e6 });
    for (const centerHz of [100.9e6, 99.6e6]) {
      await sink.toneHz();
      expect(device.pending.length).toBeGreaterThan(10);
      await stream.retune({ centerHz });
      expect(await sink.toneHz()).toBeCloseTo(100.3e6, -1);
    }
  });

  test('direct sampling keeps the gain fixed, and gives way to the tuner above 28.8 MHz', async () => {
    const device = stick({ toneHz: 7.2e6 });
    const { sink, stream } = await receiveFrom(device, { centerHz: 7.1e6, directSampling: 'q' });
    expect(await sink.toneHz()).toBeCloseTo(7.2e6, -1);
    expect([device.pages[0][0x06], device.pages[0][0x19]]).toEqual([0x90, 0x05]);
    expect(sink.latest.tuning).toMatchObject({ directSampling: 'q', gainDb: 0 });
    device.toneHz = 100.3e6;
    await stream.retune({ centerHz: 100e6, directSampling: 'q' });
    expect(await sink.toneHz()).toBeCloseTo(100.3e6, -1);
    expect(sink.latest.tuning).toMatchObject({ directSampling: 'off', gainDb: 28 });
  });

  test.for([
    [1e6, false, 0],
    [7e6, true, 0],
    [84e6, true, 32],
    [111e6, false, 32],
    [1090e6, true, 32],
  ])('a V4 at %d Hz sets its notch filters and upconverter switch', async ([centerHz, isNotched, gpio]) => {
    const device = stick({}, V4);
    await receiveFrom(device, { centerHz });
    expect([(device.tunerRegisters[0x17] & 8) !== 0, device.system[0x3001]]).toEqual([isNotched, gpio]);
  });
});

describe('the front end', () => {
  test.for([
    [100e6, 2.4e6, 0x8f],
    [100e6, 250e3, 0xe6],
    [25.9e6, 2.4e6, 0x8f],
    [25.8e6, 2.4e6, 0x6b],
  ])(
    'at %d Hz and %d S/s has the narrowest IF filter that reaches there',
    async ([centerHz, sampleRateHz, corners]) => {
      const device = stick();
      await receiveFrom(device, { centerHz, sampleRateHz });
      expect(device.tunerRegisters[0x0b]).toBe(corners);
      expect(device.loHz).toBeGreaterThan(1.77e9 / 64);
    },
  );

  test.for(['V4', 'V4 Lite'])('of a %s bypasses the tracking filter on HF alone', async (model) => {
    const device = stick({}, MODELS[model]);
    const tracking = () => [device.tunerRegisters[0x1a] & 0xc3, device.tunerRegisters[0x1b]];
    const { stream } = await receiveFrom(device, { centerHz: 7.1e6 });
    expect(tracking()).toEqual([0x40, 0x00]);
    await stream.retune({ centerHz: 35.9e6 });
    expect(tracking()).toEqual([0x02, 0xdf]);
    expect(device.tunerRegisters[0x05] & 0x60).toBe(model === 'V4' ? 0x60 : 0x00);
  });

  test.for([
    [[5, 9], 5],
    [[0, 9], 9],
    [[15, 9], 9],
    [[0, 15], 6],
  ])('repeats only a failed calibration of the filter: %o gives %d', async ([filterCodes, code]) => {
    const device = stick({ filterCodes });
    await receiveFrom(device);
    expect(device.tunerRegisters[0x0a] & 15).toBe(code);
  });

  test.for([
    ['set to always on', [0x28, 0x32, 0, 0, 0, 0, 0, 0], undefined, true],
    ['set to always on', [0x28, 0x32, 0, 0, 0, 0, 0, 0], false, false],
    ['as sold', [0x28, 0x32, 0, 0, 0, 0, 0, 2], undefined, false],
    ['blank', [0, 0, 0, 0, 0, 0, 0, 0], undefined, false],
    ['absent', null, undefined, false],
  ])('with an EEPROM that is %s (%o), and biasTee %s, powers the antenna: %s', async ([, eeprom, biasTee, isOn]) => {
    const device = stick({ eeprom });
    const { sink, stream } = await receiveFrom(device, { biasTee });
    expect([device.biasTee, sink.latest.tuning.biasTee]).toEqual([isOn, isOn]);
    await stream.close();
    expect(device.biasTee).toBe(false);
  });
});

test.for([
  ['R820T', 24.1e6, 80e6],
  ['R828D', 300e6, 350e6],
  ['V4', 1e6, 90e6],
  ['V4', 240e6, 320e6],
  ['V4 Lite', 20e6, 55e6],
])('no hop of an %s from %d to %d Hz takes over 15 requests', async ([model, lowHz, highHz]) => {
  const device = stick({ toneHz: 0 }, MODELS[model]);
  const counts = [];
  device.fill = () => counts.push(device.requests.splice(0).length);
  const { sink } = await receiveFrom(device, { sweep: { lowHz, highHz, binHz: 1e5 } });
  await sink.until(({ hops }) => hops.at(-1)?.sweep === 1 && hops.at(-1).place === 1);
  expect(counts.length).toBeGreaterThan(20);
  expect(Math.max(...counts.slice(1))).toBeLessThanOrEqual(15);
});

test('a sweep from HF to VHF takes each hop by its own path', async () => {
  const device = stick({ toneHz: 30.1e6 });
  const paths = [];
  device.fill = () => paths.push([device.centerHz, device.pages[0][0x06]]);
  const { sink } = await receiveFrom(device, { sweep: { lowHz: 22e6, highHz: 34e6, binHz: 1e5 }, directSampling: 'q' });
  const { hops } = await sink.until((capture) => capture.hops.length >= 20);
  expect(
    hops.slice(0, 20).map(({ centerHz }) => [expect.closeTo(centerHz, -1), centerHz < 28.8e6 ? 0x90 : 0x80]),
  ).toEqual(paths.slice(0, 20));
});

test('all 29 gain steps raise the LNA and the mixer in turn', async () => {
  const device = stick({ isStarved: true, toneHz: 0 });
  const { sink, stream } = await receiveFrom(device);
  expect(R82XX_GAINS_DB).toHaveLength(29);
  for (const [step, gainDb] of R82XX_GAINS_DB.entries()) {
    await stream.retune({ gainDb: gainDb + 0.1 });
    const expected = step === 28 ? [15, 14] : [Math.ceil(step / 2), Math.floor(step / 2)];
    expect([device.tunerRegisters[0x05] & 15, device.tunerRegisters[0x07] & 31]).toEqual(expected);
    expect(sink.latest.tuning.gainDb).toBe(gainDb);
  }
});

test('each hop of a sweep holds only its own tuning', async () => {
  const { sink } = await receiveFrom(stick(), { sweep: FM });
  const { hops, tuning } = await sink.until((capture) => capture.hops.length >= 12);
  const heard = hops.slice(0, 12).filter(({ centerHz }) => Math.abs(centerHz - 100.3e6) < 1.2e6);
  expect(heard.length).toBeGreaterThanOrEqual(4);
  for (const { centerHz, bytes } of heard) {
    expect(centerHz + tuning.sampleRateHz * cyclesPerSample(bytes, 'cu8')).toBeCloseTo(100.3e6, -1);
  }
  expect(hops.slice(0, 12).map(({ sweep }) => sweep)).toEqual([0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1]);
});

describe('faults', () => {
  test('closing switches the bias tee off and the chip too, even in a stall', async () => {
    const device = stick({ isStarved: true });
    const { stream } = await receiveFrom(device, { biasTee: true });
    expect(device.biasTee).toBe(true);
    await stream.close();
    await expect(stream.done).resolves.toBeUndefined();
    expect([device.biasTee, device.system[0x3000], device.isOpen]).toEqual([false, 0x20, false]);
  });

  test.for([null, { lowHz: 88e6, highHz: 108e6, binHz: 1e4 }])('unplugging ends the stream with why', async (sweep) => {
    const device = stick();
    const { stream } = await receiveFrom(device, { sweep });
    device.unplug();
    await expect(stream.done).rejects.toMatchObject({ code: 'unplugged' });
    await stream.close();
    expect(device.isOpen).toBe(false);
  });

  test.for([
    ['more current', (device) => (loHz) => loHz < 1e9 || device.tunerRegisters[0x12] >> 5 === 0],
    ['a shorter jump', () => (loHz, beforeHz) => loHz < 1e9 || loHz < 1.5 * beforeHz],
  ])('a PLL that needs %s gets it', async ([, locksOf]) => {
    const device = stick({ toneHz: 1090.3e6 });
    device.locks = locksOf(device);
    const { sink } = await receiveFrom(device, { centerHz: 1090e6 });
    expect(await sink.toneHz()).toBeCloseTo(1090.3e6, -1);
  });

  test('a hop that never locks is lost in every pass, even the first hop, and the others go on', async () => {
    const { sink } = await receiveFrom(stick({ locks: (loHz) => loHz < 60e6 || loHz > 100.7e6 }), { sweep: FM });
    const { hops, skips } = await sink.until((capture) => capture.hops.length >= 15);
    expect(hops.slice(0, 15).map(({ place }) => place)).toEqual([1, 2, 3, 4, 5, 1, 2, 3, 4, 5, 1, 2, 3, 4, 5]);
    expect(skips.slice(0, 3)).toEqual(Array(3).fill({ sampleCount: 32_768, certainty: 'counted' }));
  });

  test('a sweep that locks nowhere does not start, and one that ceases to lock ends', async () => {
    await expect(receiveFrom(stick({ locks: () => false }), { sweep: FM })).rejects.toMatchObject({ code: 'no-lock' });
    const device = stick();
    const { stream } = await receiveFrom(device, { sweep: FM });
    device.locks = () => false;
    await expect(stream.done).rejects.toMatchObject({ code: 'no-lock' });
  });

  test.for([1, 2])('%d stalls in a row, at any request of a hop, never leave a hop mistuned', async (run) => {
    const device = stick();
    const tunedHz = new Set();
    device.fill = (bytes) => bytes.fill(0) && new DataView(bytes.buffer).setFloat64(bytes.length - 8, device.centerHz);
    const { sink } = await receiveFrom(device, { sweep: FM });
    // At each square, so that the stalls fall into no step with the hops.
    device.stalls = (count) => count - Math.floor(Math.sqrt(count)) ** 2 < run;
    const { hops, skips } = await sink.until((capture) => capture.hops.length >= 60);
    for (const { centerHz, bytes } of hops) {
      expect(bytes.readDoubleBE(bytes.length - 8)).toBeCloseTo(centerHz, -1);
      tunedHz.add(centerHz);
    }
    expect([tunedHz.size, skips.length > 0]).toEqual([6, run > 1]);
  });

  test('a stick that will not open is reset, once', async () => {
    const [wedged, dead] = [stick(), stick({ stalls: () => true })];
    wedged.stalls = () => wedged.resets === 0;
    expect(await (await receiveFrom(wedged)).sink.toneHz()).toBeCloseTo(100.3e6, -1);
    await expect(receiveFrom(dead)).rejects.toMatchObject({ code: 'usb-stall' });
    expect([wedged.resets, dead.resets, dead.isOpen]).toEqual([1, 1, false]);
  });

  test('one failed transfer is a counted loss, and a run of them a fault', async () => {
    const device = stick({ failsRead: (count) => count === 5 || count > 20 });
    const { sink, stream } = await receiveFrom(device);
    await expect(stream.done).rejects.toMatchObject({ code: 'usb-error' });
    expect(sink.latest.skips).toContainEqual({ sampleCount: 36_096, certainty: 'inferred' });
    expect(sink.latest.byteCount).toBeGreaterThan(10 * 72_192);
  });

  test('a PLL that does not lock is reported, and leaves the bias tee off', async () => {
    const device = stick({ locks: () => false });
    await expect(receiveFrom(device, { biasTee: true })).rejects.toThrow('does not lock at 100 MHz');
    expect([device.biasTee, device.isOpen]).toEqual([false, false]);
  });

  test.for([
    [{ tuner: 'E4000' }, 'E4000 tuner'],
    [{ tuner: 'FC0012' }, 'FC0012 tuner'],
    [{ tuner: 'FC0013' }, 'FC0013 tuner'],
    [{ tuner: 'FC2580' }, 'FC2580 tuner'],
    [{ tuner: 'none' }, 'no known tuner'],
  ])('a stick with %o is refused by name, never mistuned', async ([options, reason]) => {
    const device = stick({}, options);
    await expect(receiveFrom(device)).rejects.toThrow(new RegExp(`${reason}.*rtl_tcp`));
    expect(device.isOpen).toBe(false);
  });

  test.for([
    [{ centerHz: 7e6 }, 'Use 24.1 MHz to 1.766 GHz. Lower frequencies need a Blog V4'],
    [{ centerHz: 2.4e9 }, 'Use 24.1 MHz to 1.766 GHz.'],
    [{ centerHz: 2.4e9, offsetHz: -2.39e9 }, 'Use 2.4141 GHz to 4.156 GHz.'],
    [{ sampleRateHz: 500e3 }, 'Use 225.001 kS/s to 300 kS/s or 900.001 kS/s to 3.2 MS/s.'],
    [{ gainDb: 60 }, 'Use 0 dB to 49.6 dB.'],
    [{ ppm: 1000 }, 'Use -488 ppm to 488 ppm.'],
    [{ lnaDb: 16 }, 'has no setting lnaDb'],
    [{ sweep: { lowHz: 88e6, highHz: 2e9, binHz: 1e6 } }, 'the frequency 2 GHz is out of range'],
  ])('%o is refused with the valid range', async ([settings, message]) => {
    const refusal = { name: 'UsageError', message: expect.stringContaining(message) };
    await expect(receiveFrom(stick(), settings)).rejects.toMatchObject(refusal);
  });
});
