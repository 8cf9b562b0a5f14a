// The sound that reaches Chromium's speakers, with the live view drawing: its gaps on the demo's tone, and then how far
// it lies behind the samples of a keyed station that is piped in. [--minutes 5] [--lag-seconds 30] [--rate 2.4e6]
import { setTimeout as sleep } from 'node:timers/promises';
import { Scene, SceneGenerator } from '../../drivers/demo/scene.ts';
import { Pacer } from '../../drivers/pacing.ts';
import { launchChromium, openPage } from '../dashboard/browser.ts';
import { serve } from '../support/daemon.ts';
import { flags, median } from './measure.ts';

const { minutes, rate, 'lag-seconds': lagSeconds } = flags({ minutes: 5, 'lag-seconds': 30, rate: 2.4e6 });
const TONE_HZ = 434.8e6;
const TONE_AT = 0.7;
const tuning = { centerHz: TONE_HZ - (TONE_AT - 0.5) * Number(rate), sampleRateHz: Number(rate), gainDb: 30 };
const tuningFlags = ['--freq', String(tuning.centerHz), '--rate', rate];

/** On the audio thread, which sees every sample: tells when sound begins, and when a silence of 1 ms does. */
const METER = `registerProcessor('meter', class extends AudioWorkletProcessor {
  quiet = Infinity;
  process([[samples = new Float32Array(128)]]) {
    samples.forEach((value, n) => {
      const isLoud = Math.abs(value) > 1e-3;
      if (isLoud ? this.quiet >= 48 : this.quiet === 47) this.port.postMessage([isLoud, (currentFrame + n) / sampleRate]);
      this.quiet = isLoud ? 0 : this.quiet + 1;
    });
    return true;
  }
});`;

/** Each change gets the Unix time at which it leaves the speakers, with the output's own latency. */
const TAP = `
  window.changes = [];
  const { connect } = AudioNode.prototype;
  AudioNode.prototype.connect = function (to) {
    if (to instanceof AudioDestinationNode) {
      const { context } = this;
      connect.call(this, (window.analyser = new AnalyserNode(context, { fftSize: 8192 })));
      context.audioWorklet.addModule(URL.createObjectURL(new Blob([${JSON.stringify(METER)}], { type: 'text/javascript' }))).then(() => {
        const meter = new AudioWorkletNode(context, 'meter', { numberOfOutputs: 0 });
        meter.port.onmessage = ({ data: [isLoud, seconds] }) => {
          const { contextTime, performanceTime } = context.getOutputTimestamp();
          changes.push({ isLoud, atMs: Date.now() - performance.now() + performanceTime + 1000 * (seconds - contextTime) });
        };
        connect.call(this, meter);
      });
    }
    return connect.call(this, to);
  };`;

const PITCH = `{
  const levels = new Float32Array(4096);
  analyser.getFloatFrequencyData(levels);
  Math.round((levels.indexOf(Math.max(...levels)) * analyser.context.sampleRate) / 8192);
}`;

/** Clicks on the tone, and listens for this long. */
async function listen(browser, daemon, seconds) {
  const { page, close } = await openPage(browser, daemon.url, { bypassCSP: true }, (opened) =>
    opened.addInitScript(TAP),
  );
  await page.locator('.apd canvas').waitFor();
  await page.getByRole('button', { name: 'Listen', exact: true }).click();
  await clickTone(page);
  await sleep(1000 * seconds);
  const heard = { changes: await page.evaluate('changes'), pitchHz: await page.evaluate(PITCH) };
  const status = await page.locator('.listening > p').innerText();
  await close();
  return { ...heard, status };
}

async function clickTone(page) {
  const area = page.locator('.spectrum .u-over');
  await area.click({ position: { x: TONE_AT * (await area.boundingBox()).width, y: 50 } });
}

/** Pipes in a station that is on for the first half of each second. Gives the Unix time of its first sample. */
function transmit(pipe) {
  const keying = { kind: 'periodic', periodSeconds: 1, onSeconds: 0.5 };
  const station = {
    name: 'Keyed',
    modulation: 'fm',
    centerHz: TONE_HZ,
    bandwidthHz: 7e3,
    toneHz: 1000,
    powerDb: -30,
    keying,
  };
  const generator = new SceneGenerator(new Scene({ emitters: [station] }), tuning, 'cs8');
  const [pacer, startMs] = [new Pacer(tuning.sampleRateHz), Date.now()];
  void (async () => {
    while (pipe.writable) {
      const { lostSamples, sampleCount } = await pacer.next(65_536);
      generator.skip(lostSamples);
      pipe.write(generator.read(sampleCount));
    }
  })();
  return startMs;
}

const browser = await launchChromium();
let daemon;
try {
  daemon = await serve(['demo', ...tuningFlags]);
  const steady = await listen(browser, daemon, 60 * Number(minutes));
  if (steady.changes.length === 0) throw new Error(`Nothing was heard: ${steady.status}`);
  const gaps = steady.changes
    .filter(({ isLoud }) => !isLoud)
    .map(({ atMs }) => Math.round(atMs - steady.changes[0].atMs) / 1000);
  console.log(
    `the demo for ${minutes} min: ${steady.pitchHz} Hz, ${gaps.length} gaps [${gaps} s]. The page says: ${steady.status}`,
  );
  await daemon.stop();

  daemon = await serve(['-', '--format', 'cs8', ...tuningFlags]);
  const startMs = transmit(daemon.child.stdin);
  const keyed = await listen(browser, daemon, Number(lagSeconds));
  // The first may begin in the middle of a transmission. A lag of over a second would read short, but the player holds under that.
  const onsets = keyed.changes.filter(({ isLoud, atMs }, k, all) => isLoud && k > 0 && atMs - all[k - 1].atMs > 300);
  const lagsMs = onsets.map(({ atMs }) => Math.round((atMs - startMs) % 1000));
  console.log(
    `behind the samples, over ${lagsMs.length} onsets: median ${median(lagsMs)} ms, most ${Math.max(...lagsMs)} ms`,
  );
} finally {
  await browser.close();
  daemon?.child.stdin.end();
  await daemon?.stop();
}
