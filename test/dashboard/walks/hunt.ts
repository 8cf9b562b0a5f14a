import { expect, onTestFinished, test } from 'vitest';
import { encodeSamples, noisyTones } from '../../support/signals.ts';
import { numbersIn, ownDaemon, visit, within } from './visit.ts';

const RATE_HZ = 32_000;
const BLOCK_MS = 100;

/** Pipes in a tone a quarter of the rate above the centre, at `air.levelDb`. */
function transmit(pipe) {
  const air = { levelDb: -40 };
  let seed = 0;
  const timer = setInterval(() => {
    const tones = [{ cyclesPerSample: 0.25, amplitude: 10 ** (air.levelDb / 20) }];
    const { i, q } = noisyTones({ count: (RATE_HZ * BLOCK_MS) / 1000, noisePower: 1e-5, tones, seed: ++seed });
    if (pipe.writable) pipe.write(encodeSamples(i, q, 'cs16'));
  }, BLOCK_MS);
  onTestFinished(() => clearInterval(timer));
  return air;
}

/** Keeps the last frequency that the page gave an oscillator. */
function listenForPitch(page) {
  return page.addInitScript(() => {
    const original = AudioParam.prototype.setTargetAtTime;
    AudioParam.prototype.setTargetAtTime = function (value, ...rest) {
      if (value > 1) window.pitchHz = value;
      return original.call(this, value, ...rest);
    };
  });
}

export function huntWalks(screen) {
  test('the hunt follows a signal up and down, and warns of overload and of the end of the input', async (context) => {
    const daemon = await ownDaemon([
      '-',
      '--format',
      'cs16',
      '--rate',
      String(RATE_HZ),
      '--freq',
      '145M',
      '--fft',
      '128',
    ]);
    const air = transmit(daemon.child.stdin);
    const user = await visit(context, screen, `${daemon.url}/#hunt`, listenForPitch);
    const { page, press, figure } = user;
    const level = async () => numbersIn(await page.locator('.level').innerText());
    const verdict = () => user.field('Verdict').innerText();
    const pitch = () => page.evaluate('window.pitchHz');

    await user.tap('Spectrum', 0.75);
    await expect.poll(verdict).toContain('No clear change');
    const [value, , low, high] = await level();
    expect([within(-40, 0.2)(value), low <= value && value <= high, low < high]).toEqual([true, true, true]);

    await press('Tone');
    await expect.poll(pitch).toBeGreaterThan(200);
    const firstPitch = await pitch();
    await press('Compare with now');
    air.levelDb = -37;
    await expect.poll(verdict).toContain('Stronger');
    await expect.poll(async () => 12 * Math.log2((await pitch()) / firstPitch)).toSatisfy(within(3, 0.7));
    air.levelDb = -46;
    await expect.poll(verdict).toContain('Weaker');
    expect((await figure('Peak hold'))[0]).toSatisfy(within(-37, 0.4));
    await user.panel('Trend').locator('canvas').waitFor();

    expect(await user.alerts()).not.toMatch(/Overload|Simulated/);
    air.levelDb = 3;
    await expect.poll(user.alerts).toMatch(/Overload.*Lower the gain/);
    daemon.child.stdin.end();
    await expect.poll(user.alerts).toContain('Input ended');
    await user.expectSound();
  });

  if (screen.hasTouch) return;
  test("the hunt reads a bursty emitter's level while it is on, and plays it", async (context) => {
    // The demo's telemetry is −29 dBFS for 300 ms in every 2 s, so its mean is 8 dB less.
    const daemon = await ownDaemon(['demo', '--freq', '434.16M', '--rate', '200k', '--fft', '256']);
    const user = await visit(context, screen, `${daemon.url}/#hunt`);
    await user.go('Emitters');
    const card = user.page.locator('article', { hasText: /Telemetry.*noise-like.* every /s });
    await user.press('Listen', card);
    await expect.poll(() => user.field('Audio mode').innerText()).toContain('AM (guessed)');
    await user.press('Stop');
    await card.getByRole('link', { name: 'Hunt' }).click();
    await expect.poll(() => user.page.locator('.level').innerText()).toContain('While on');
    await expect
      .poll(async () => numbersIn(await user.page.locator('.level').innerText())[0])
      .toSatisfy(within(-29, 0.7));
    await user.press('Listen');
    await expect.poll(() => user.panel('Listening').innerText()).toMatch(/Playing|Squelched/);
    expect(numbersIn(await user.field('Listening frequency').inputValue())[0]).toSatisfy(within(434.2, 0.002));
    await user.expectSound();

    // The narrowest desktop must hold all the views in its header, and the emitter's description in its list.
    await user.page.setViewportSize({ width: 901, height: 700 });
    await expect.poll(() => user.page.evaluate('document.documentElement.scrollWidth')).toBe(901);
  });
}
