import { expect, test } from 'vitest';
import { INSECURE_HOST } from '../browser.ts';
import { numbersIn, ownDaemon, visit, within } from './visit.ts';

/** 200 kHz of the demo, with its test tone of 1 kHz in narrow FM at 434.8 MHz, three tenths of the way across. */
const BAND = ['demo', '--freq', '434.84M', '--rate', '200k', '--channel', 'Tone=434.79M:434.81M'];
const TONE_AT = 0.3;

/** Gives the page `pitchHz()`: the loudest pitch that reaches its speakers, or 0 in silence. */
function tapSpeakers(page) {
  return page.addInitScript(() => {
    const { connect } = AudioNode.prototype;
    let analyser;
    AudioNode.prototype.connect = function (to) {
      if (to instanceof AudioDestinationNode) {
        connect.call(this, (analyser = new AnalyserNode(this.context, { fftSize: 4096, smoothingTimeConstant: 0 })));
      }
      return connect.call(this, to);
    };
    window.pitchHz = () => {
      if (analyser?.context.state !== 'running') return 0;
      const levels = new Float32Array(2048);
      analyser.getFloatFrequencyData(levels);
      const loudest = Math.max(...levels);
      return loudest < -60 ? 0 : (levels.indexOf(loudest) * analyser.context.sampleRate) / 4096;
    };
  });
}

export function listenWalks(screen) {
  test('a click gives the tone over plain HTTP, a zoom shows its lines, and a recording plays', async (context) => {
    const flags = [...BAND, '--allow-host', INSECURE_HOST];
    const daemon = await ownDaemon(flags);
    const user = await visit(context, screen, `http://${INSECURE_HOST}:${daemon.port}/`, tapSpeakers);
    const { page, panel, press, field, figure } = user;
    const pitch = () => page.evaluate('pitchHz()');
    expect(await page.evaluate(`'audioWorklet' in AudioContext.prototype`)).toBe(false);

    await expect.poll(async () => (await figure('Noise floor')).length).toBeGreaterThan(0);
    await press('Listen');
    await user.tap('Spectrum', TONE_AT);
    await expect.poll(pitch).toSatisfy(within(1000, 15));
    await expect.poll(() => panel('Listening').innerText()).toMatch(/Playing · \d+ dB over the floor/);

    // Its carrier and every line 1 kHz apart are alone in the passband of CW.
    if (screen.hasTouch) await press('Sound…');
    await field('Audio mode').selectOption('CW');
    await user.enter('Listening frequency', '434.8019M');
    await expect.poll(pitch).toSatisfy(within(800, 15));
    await user.enter('Listening frequency', '145.5M');
    await expect
      .poll(() => panel('Listening').innerText())
      .toMatch(/outside the band.*tune the receiver to 145.52 MHz/);
    await press('Stop');
    await expect.poll(pitch).toBe(0);

    await page.evaluate("location.hash = '#live?span=434801700:434802200'");
    await expect.poll(async () => numbersIn(await page.locator('.zoom').innerText())[0]).toSatisfy(within(0.87, 0.13));
    await press('Peak');
    await expect.poll(async () => (await figure('Marker frequency'))[0]).toSatisfy(within(434.802, 1e-6));
    await expect.poll(async () => (await figure('Marker level')).length).toBe(3);
    await user.expectSound();

    await user.go('Occupancy');
    await press('Listen to Tone');
    await expect.poll(pitch).toSatisfy(within(1000, 15));
    if (screen.hasTouch) return;

    await user.enter('Listening frequency', '433.3M');
    await press('Retune the receiver');
    await field('Audio mode').selectOption('CW');
    await expect.poll(pitch).toSatisfy(within(700, 15));
    await field('Audio mode').selectOption('Narrow FM');
    await user.enter('Listening frequency', '434.8M');

    // It comes back at its first tuning, and the sound with it.
    await daemon.stop();
    await expect.poll(() => panel('Listening').innerText()).toContain('Waiting for samples');
    await ownDaemon([...flags, '--port', String(daemon.port)]);
    await expect.poll(pitch).toSatisfy(within(1000, 15));

    await press('Record');
    await user.go('Events');
    await press('Play');
    await user.enter('Playback frequency', '434.8M');
    await expect.poll(() => page.locator('audio').evaluate((audio) => audio.currentTime)).toBeGreaterThan(0.1);
    await user.enter('Playback frequency', '1G');
    await expect.poll(() => page.getByRole('group', { name: 'Playback' }).innerText()).toContain('outside the band');
  });
}
