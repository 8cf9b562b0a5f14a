import { Detector } from '../../../core/detection/detector.ts';
import { Random } from '../../../core/random.ts';
import { planOf } from '../../support/analysis.ts';
import { listening } from './scenes.ts';

export const SLICE_SECONDS = 0.002;
export const NOISE = 1e-10;
const SEGMENTS = 8;
const POOL = 2 ** 16;

/** The mean of 8 periodograms of noise with no taper and no overlap. Each slice takes its own random picks. */
const random = new Random(5);
const pool = Float32Array.from({ length: POOL }, () => {
  let sum = 0;
  for (let k = 0; k < SEGMENTS; k++) sum += random.exponential();
  return sum / SEGMENTS;
});

/**
 * A detector that is fed spectra drawn directly, which is far quicker than making samples. Its 256 bins are 4 kHz wide,
 * and bin 128 is at 0 Hz. `play` takes the mean level of each bin over `NOISE`, as a function of the bin and the time.
 */
export function drawnWatch(detection = {}, origin = undefined) {
  const plan = planOf({ sampleRateHz: 1.024e6, fftSize: 256, taper: 'rectangular', overlap: 0, detection });
  const { heard, context } = listening(plan, origin);
  const watch = new Detector(context);
  const picks = new Random(1);
  let [slices, afterGap] = [0, false];
  return {
    heard,
    watch,
    play(seconds, levelOf = () => 1) {
      for (const end = slices + Math.round(seconds / SLICE_SECONDS); slices < end; slices++) {
        const elapsedSeconds = slices * SLICE_SECONDS;
        const density = new Float32Array(256);
        for (let bin = 0; bin < 256; bin++) {
          density[bin] = NOISE * levelOf(bin, elapsedSeconds) * pool[Math.floor(POOL * picks.uniform())];
        }
        watch.add({ density, segments: SEGMENTS, elapsedSeconds, durationSeconds: SLICE_SECONDS, afterGap });
        afterGap = false;
      }
      return this;
    },
    lose(seconds) {
      slices += Math.round(seconds / SLICE_SECONDS);
      afterGap = true;
      return this;
    },
    finish() {
      watch.finish();
      return heard.events;
    },
  };
}

/** A level in the bins from `from` up to `to`, over plain noise. */
export const block = (from, to, level) => (bin) => (bin >= from && bin < to ? level : 1);

export const edgeHz = (bin) => (bin - 128.5) * 4e3;
