import { expect, test } from 'vitest';
import { startStream } from '../../../drivers/radio/radio.ts';
import { checkRadio } from '../../../server/cli/check/checks.ts';
import { Listener } from '../../../server/cli/check/listener.ts';
import { momentsOf } from '../../../server/cli/check/moments.ts';
import { driverOn } from '../../support/fake-radio.ts';
import { FakeStick } from '../../support/fake-usb.ts';
import { noisyTones } from '../../support/signals.ts';

/** The findings on a fake stick, by the real driver, each as one line. */
async function check(device) {
  const driver = driverOn([device], 'rtlsdr');
  const source = {
    info: { label: 'Stick', ...driver.abilities('R820T') },
    check: (settings) => driver.check(settings, 'R820T', 'Stick'),
    open: async (settings, sink) => startStream(await driver.open(undefined, () => {}), settings, sink),
  };
  const listener = new Listener(source, { biasTee: false });
  const lines = [];
  for await (const { verdict, check, text } of checkRadio(listener, { reportsLock: true, secondsPerRate: 0.1 })) {
    lines.push(`${verdict} ${check} ${text}`);
  }
  await listener.close();
  return lines;
}

/** Its signal lies at a quarter of the rate. */
function stickWith({ amplitude, qGain = 1, dc = 0, ...fields }) {
  const device = Object.assign(new FakeStick(), fields);
  device.fill = (bytes) => {
    const size = amplitude(device.tunerRegisters[0x05] & 15);
    const cycle = [size, 0, 0, size * qGain, -size, 0, 0, -size * qGain].map((value) => Math.round(128 + dc + value));
    Buffer.from(bytes.buffer).fill(Buffer.from(cycle));
  };
  return device;
}

test('a sound stick passes its lock, gain, DC and image, and its bias tee stays off though its EEPROM says on', async () => {
  const device = stickWith({ amplitude: (lna) => 4 + 6 * lna, eeprom: [0x28, 0x32, 0, 0, 0, 0, 0, 0] });
  expect((await check(device)).filter((line) => !line.includes(' rate '))).toEqual([
    'ok open Stick, at 100 MHz',
    'ok lock locked at 32 frequencies from 24.1 MHz to 1.766 GHz',
    expect.stringMatching(/^ok gain the level rises by 27.4 dB\. dB: dBFS = 0: -30.1, .*49.6: -2.6$/),
    'ok dc -45.1 dBFS',
    expect.stringMatching(/^ok image below -4\d dB/),
  ]);
  const levels = device.requests.filter(({ value, data }) => value === 0x3001 && data).map(({ data }) => data[0] & 1);
  expect(new Set(levels)).toEqual(new Set([0]));
});

test('each fault of a bad stick is named, and none hides another', async () => {
  const device = stickWith({ amplitude: () => 50, qGain: 0.8, dc: 20, locks: (loHz) => loHz < 1.6e9 });
  device.failsRead = (count) => count % 5 === 4 && device.rateHz > 2e6 && device.centerHz < 100.1e6;
  expect(await check(device)).toEqual(
    expect.arrayContaining([
      expect.stringMatching(/^FAIL rate 2.4 MS\/s lost/),
      expect.stringMatching(/^doubt rate 3.2 MS\/s lost/),
      'FAIL lock no lock at 2 of 32 frequencies from 24.1 MHz to 1.766 GHz: 1.667 GHz, 1.766 GHz',
      expect.stringMatching(/^doubt gain the level rises by -?0.0 dB/),
      'doubt dc -12.9 dBFS',
      // (1 − 0.8) / (1 + 0.8), squared.
      'doubt image -19 dB, from the balance of I and Q',
    ]),
  );
});

test('in noise alone, an error of 2° between I and Q gives the image of theory, and none gives none', () => {
  const { i, q } = noisyTones({ count: 2 ** 18, tones: [] });
  const imageAt = (radians) => {
    const values = Float32Array.from({ length: 2 * i.length }, (_, n) =>
      n % 2 ? q[n >> 1] * Math.cos(radians) + i[n >> 1] * Math.sin(radians) : i[n >> 1],
    );
    return momentsOf({ format: 'cf32', chunks: [Buffer.from(values.buffer)] });
  };
  expect(Math.abs(10 * Math.log10(imageAt(Math.PI / 90).imageRatio / Math.tan(Math.PI / 180) ** 2))).toBeLessThan(1.5);
  expect(imageAt(0).imageRatio).toBeLessThan(imageAt(0).leastImageRatio);
});
