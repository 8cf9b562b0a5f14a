import { analyse, planOf } from '../support/analysis.ts';
import { encodeSamples } from '../support/signals.ts';
import { realise } from './processes.ts';

export const RATE_HZ = 1e6;

/** DC is kept, so that the truth is that of the samples as they are. Without `windowSamples`, all are one window. */
export function planFor({ sampleRateHz = RATE_HZ, windowSamples = 0, ...settings } = {}) {
  return planOf({
    sampleRateHz,
    dc: 'keep',
    fftSize: 256,
    windowSeconds: windowSamples / sampleRateHz || null,
    ...settings,
  });
}

/** The Measurements that the real pipeline makes of these samples. */
export function measure({ i, q }, { useSimd, ...settings } = {}) {
  const plan = planFor(settings);
  return analyse(encodeSamples(i, q, plan.format), plan, { useSimd }).measurements;
}

/** Yields them for one seeded stretch of a process after another, so that memory stays small. */
export function* measureWindows(
  process,
  windowCount,
  { windowSamples = 32_768, seed = 1, stretchSamples = 2 ** 20, ...settings } = {},
) {
  const windowsEach = Math.ceil(stretchSamples / windowSamples);
  for (let done = 0; done < windowCount; done += windowsEach) {
    const stretchSeed = 1_000_003 * seed + done;
    const samples = realise(process, windowSamples * Math.min(windowsEach, windowCount - done), stretchSeed);
    yield* measure(samples, { format: process.format, windowSamples, seed: ~stretchSeed, ...settings });
  }
}
