import { describe, expect, onTestFinished, test } from 'vitest';
import { startStream } from '../../../drivers/radio/radio.ts';
import { soapyDriver } from '../../../drivers/soapy/kind.ts';
import { loadSoapy } from '../../../drivers/soapy/library.ts';
import { LossLedger } from '../../../drivers/soapy/losses.ts';
import { CaptureSink } from '../../support/capture-sink.js';

const only = (...values) => values.map((value) => ({ min: value, max: value }));
const PACKET = 1000;

/** Like an Airspy, but with 12 bits unscaled. Its I is its frequency in MHz as each packet was queued, and its Q clips. */
function fakeDevice(fields = {}) {
  const device = {
    driverKey: 'Fake',
    hardwareKey: 'Fake',
    state: {},
    queue: [],
    /** Answers that the next reads give in place of samples. */
    codes: [],
    all: {
      Frequency: [{ min: 24e6, max: 1.8e9 }],
      SampleRate: only(2.5e6, 10e6),
      Gain: [{ min: 0, max: 45 }],
      Bandwidth: [],
    },
    ranges: (quantity) => device.all[quantity],
    set: (quantity, value) => (device.state[quantity] = value),
    hasAutomaticGain: () => false,
    antennas: () => ['LNAH', 'LNAW'],
    setAntenna: (name) => (device.state.antenna = name),
    settings: () => ['bitpack', 'biastee'],
    writeSetting: (key, value) => (device.state[key] = value),
    formats: () => ({ offered: ['CS16', 'CF32'], native: 'CS16', fullScale: 2048 }),
    close: () => (device.state.isClosed = true),
    openStream(format) {
      device.state.format = format;
      let isActive = false;
      const poll = (into, most) => {
        while (isActive && device.queue.length < 50) device.queue.push(Math.floor(device.state.Frequency / 1e6));
        const count =
          device.codes.shift() ?? (device.queue.length > 0 && !device.isSilent ? Math.min(most, PACKET) : -1);
        const values = new Int16Array(into.buffer, into.byteOffset, 2 * Math.max(0, count));
        if (count > 0) values.fill(device.queue.shift()).forEach((_, n) => n % 2 && (values[n] = 2047));
        return { count, timeNs: null };
      };
      const read = (...request) => new Promise((resolve) => setImmediate(() => resolve(poll(...request))));
      return { activate: () => (isActive = true), deactivate: () => (isActive = false), read, poll, close() {} };
    },
    ...fields,
  };
  return device;
}

async function receiveFrom(device, settings = {}, address = 'driver=fake') {
  const sink = new CaptureSink();
  const radio = await soapyDriver(async () => ({ open: () => device })).open(address, () => {});
  const stream = await startStream(radio, settings, sink);
  onTestFinished(() => stream.close());
  return { sink, stream };
}

const distinct = (bytes) => [...new Set(new Int16Array(Uint8Array.from(bytes).buffer))];
const firstValues = async (sink) => distinct((await sink.until(({ chunks }) => chunks.length > 0)).chunks[0]);

test('12 bits stay 16 wide, and are raised to full scale; the defaults are those that the device offers', async () => {
  const { sink } = await receiveFrom(fakeDevice());
  expect(await firstValues(sink)).toEqual([1600, 32_767]);
  expect(sink.latest).toMatchObject({ format: 'cs16', tuning: { centerHz: 100e6, sampleRateHz: 2.5e6, gainDb: 23 } });
});

test.for([
  ['CS8', ['CS8', 'CS16', 'CF32'], 'CS8'],
  ['CS12', ['CS12', 'CS16', 'CF32'], 'CS16'],
  ['CF32', ['CS16', 'CF32'], 'CF32'],
  ['CS32', ['CS32', 'CS16', 'CF32'], 'CF32'],
])('a device whose own format is %s, and that offers %o, streams %s', async ([native, offered, format]) => {
  const device = fakeDevice({ isSilent: true, formats: () => ({ offered, native, fullScale: 0 }) });
  const { sink } = await receiveFrom(device);
  expect([device.state.format, sink.latest.format]).toEqual([format, format.toLowerCase()]);
});

test('no queued sample of the old tuning follows a retune, or gets into a hop', async () => {
  const device = fakeDevice();
  const { sink, stream } = await receiveFrom(device, { sampleRateHz: 2.5e6 });
  await firstValues(sink);
  await stream.retune({ sweep: { lowHz: 88e6, highHz: 98e6, binHz: 1e4 } });
  const { hops } = await sink.until((capture) => capture.hops.length >= 10);
  for (const { centerHz, bytes } of hops) expect(distinct(bytes)).toEqual([16 * Math.floor(centerHz / 1e6), 32_767]);
  await stream.retune({ centerHz: 60e6 });
  expect(await firstValues(sink)).toEqual([960, 32_767]);
});

test('the correction, the offset, the antenna and the bias tee reach the device, and closing ends the bias tee', async () => {
  const device = fakeDevice();
  const settings = { centerHz: 875e6, offsetHz: 125e6, ppm: 10, biasTee: true };
  const { sink, stream } = await receiveFrom(device, settings, 'driver=fake, antenna=LNAW');
  expect(device.state).toMatchObject({ Frequency: 999_990_000, antenna: 'LNAW', biastee: 'true' });
  expect(sink.latest.tuning).toMatchObject({ centerHz: 875e6, sampleRateHz: 2_500_025 });
  await stream.close();
  expect(device.state).toMatchObject({ biastee: 'false', isClosed: true });
});

test.for([
  [2e6, only(0.6e6, 1.536e6, 5e6), 1.536e6],
  [3e6, only(0.6e6, 1.536e6, 5e6), 5e6],
  [4e6, [{ min: 1.4e6, max: 130e6 }], 4e6],
])('at %d S/s, of the filters %j it takes %d Hz', async ([sampleRateHz, Bandwidth, widthHz]) => {
  const device = fakeDevice();
  Object.assign(device.all, { Bandwidth, SampleRate: [{ min: 1e6, max: 10e6 }] });
  expect((await receiveFrom(device, { sampleRateHz })).sink.latest.tuning.basebandFilterHz).toBe(widthHz);
});

describe('faults', () => {
  test.for([
    [{ sampleRateHz: 2.4e6 }, 'Use 2.5 MS/s or 10 MS/s.'],
    [{ centerHz: 7e6 }, 'Use 24 MHz to 1.8 GHz.'],
    [{ gainDb: 'auto' }, 'no automatic gain. Use 0 dB to 45 dB.'],
    [{ basebandFilterHz: 2e6 }, 'has no setting basebandFilterHz'],
    [{}, 'it has no antenna RX9. Use LNAH or LNAW.', 'antenna=RX9'],
  ])('%o is refused with what is valid', async ([settings, message, address]) => {
    const device = fakeDevice();
    await expect(receiveFrom(device, settings, address)).rejects.toMatchObject({
      name: 'UsageError',
      message: expect.stringContaining(message),
    });
    expect(device.state.isClosed).toBe(true);
  });

  test('an RTL-SDR is not sent below its tuner, whatever its driver claims', async () => {
    const device = fakeDevice({ driverKey: 'RTLSDR', hardwareKey: 'R820T' });
    device.all.SampleRate = only(2.4e6);
    await expect(receiveFrom(device, { centerHz: 25e6 })).rejects.toThrow('Use 25.85 MHz');
  });

  test('a device that tunes elsewhere is not believed', async () => {
    const device = fakeDevice({ set: (quantity, value) => (quantity === 'Frequency' ? 70e6 : value) });
    await expect(receiveFrom(device, { centerHz: 50e6 })).rejects.toThrow('asked for 50 MHz, it tuned to 70 MHz');
  });

  test('an overflow is a gap, and silence ends the stream', async () => {
    const device = fakeDevice();
    const { sink, stream } = await receiveFrom(device);
    await firstValues(sink);
    device.codes.push(PACKET, -4);
    expect((await sink.until(({ skips }) => skips.length > 0)).skips[0].sampleCount).toBeGreaterThan(0);
    device.isSilent = true;
    await expect(stream.done).rejects.toThrow('may be unplugged');
  });

  test('a missing library is named by its package, and leaves the list of radios empty', async () => {
    const driver = soapyDriver(() => loadSoapy(['libSoapySDR-absent.so']));
    await expect(driver.open('driver=airspy', () => {})).rejects.toThrow('apt install libsoapysdr0.8');
    expect(await driver.list(true)).toEqual([]);
  });
});

test.for([
  ['true time stamps', (index) => BigInt(index) * 1000n, { sampleCount: 12_345, certainty: 'counted' }],
  ['time stamps that run fast', (index) => BigInt(index) * 2000n, { sampleCount: 12_345, certainty: 'inferred' }],
  ['no time stamps', () => null, { sampleCount: 12_345, certainty: 'inferred' }],
])('with %s, an overflow is sized, and reported once', ([, stampOf, expected]) => {
  const ledger = new LossLedger(1e6);
  const gaps = Array.from({ length: 600 }, (_, k) => {
    const index = 10_000 * k + (k >= 50 ? 12_345 : 0);
    return ledger.observe(
      { sampleCount: 10_000, timeNs: stampOf(index), isAfterOverflow: k === 50 },
      7 + (index + 10_000) / 1e6,
    );
  });
  expect([gaps[50], gaps.filter(Boolean).length]).toEqual([expected, 1]);
});
