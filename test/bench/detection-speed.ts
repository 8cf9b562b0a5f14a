// The detector's cost for each bin of each slice, with 100 channels.
import { CellSummariser } from '../../core/summaries/cell-summariser.ts';
import { SliceJoiner } from '../../core/analysers/dwell/slices.ts';
import { rasterChannels } from '../../core/model/band-plans.ts';
import { Detector } from '../../core/detection/detector.ts';
import { DEMO_TUNING, demoScene, Scene, SceneGenerator } from '../../drivers/demo/scene.ts';
import { band, listening } from '../core/detection/scenes.ts';
import { planOf } from '../support/analysis.ts';
import { cpuSeconds, flags } from './measure.ts';

const options = flags({ seconds: 120, fft: 1024 });
const { centerHz, sampleRateHz } = DEMO_TUNING;
const channels = rasterChannels({ name: 'c', startHz: centerHz - 990e3, spacingHz: 20e3, count: 100 });
const plan = planOf({ centerHz, sampleRateHz, fftSize: Number(options.fft), detection: { channels } });
const crowd = Array.from({ length: 20 }, (_, k) => band(`${k}`, centerHz + 110e3 * (k - 9.5), 60e3, 20));

for (const [name, scene] of Object.entries({
  noise: new Scene(),
  demo: demoScene(),
  'half the band busy': new Scene({ emitters: crowd }),
})) {
  const slices = [];
  const cell = { startIndex: 0, sampleCount: sampleRateHz, runOffset: 0, windowStartIndex: 0 };
  const bytes = new SceneGenerator(scene, DEMO_TUNING).read(sampleRateHz);
  const summary = new CellSummariser(plan, { capacitySamples: sampleRateHz }).summarise(cell, [bytes]);
  new SliceJoiner(plan, (slice) => slices.push(slice)).add(summary);

  const detector = new Detector(listening(plan).context);
  let startIndex = 0;
  const play = (seconds) => {
    for (let window = 0; window < seconds; window++) {
      for (const { sampleCount, segments, density, envelope } of slices) {
        const [elapsedSeconds, durationSeconds] = [startIndex / sampleRateHz, sampleCount / sampleRateHz];
        detector.add({ elapsedSeconds, durationSeconds, segments, afterGap: false, density, envelope });
        startIndex += sampleCount;
      }
      detector.closeWindow();
    }
  };
  const seconds = Number(options.seconds);
  play(Math.ceil(seconds / 2));
  const cost = cpuSeconds(() => play(seconds)) / seconds;
  const perBin = `${((1e9 * cost) / (slices.length * plan.fftSize)).toFixed(2)} ns a bin`;
  console.log(`${name}: ${perBin}, ${(100 * cost).toFixed(2)}% of a core`);
}
