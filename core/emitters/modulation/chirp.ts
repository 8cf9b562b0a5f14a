import { formatHz } from '../../units.ts';
import { median, type Verdict } from '../observation.ts';
import type { Isolated } from './isolate.ts';
import { blockMeans, frequenciesOf, shareOf, tabulate } from './signal.ts';

const CHIRP = { share: 0.62, tolerance: 0.25, slowestHzPerSecond: 5000, leastSteps: 8 };

/** Its frequency moves at one rate nearly all of the time. */
export function asChirp(signal: Isolated): Verdict | null {
  const { rateHz, bandwidthHz } = signal;
  const frequencies = frequenciesOf(signal);
  for (let length = 4; length * CHIRP.leastSteps < frequencies.length; length *= 2) {
    const means = blockMeans(frequencies, length);
    const steps = tabulate(means.length - 1, (k) => means[k + 1] - means[k]);
    const usual = median(steps.map(Math.abs));
    const share = shareOf(
      steps,
      (step, k) => Math.abs(Math.abs(step) - usual) < CHIRP.tolerance * usual && step * steps[k - 1] > 0,
    );
    const slope = (usual * rateHz ** 2) / length;
    if (share < CHIRP.share || slope < CHIRP.slowestHzPerSecond || usual * rateHz < bandwidthHz / 100) continue;
    const sweep = `Its frequency sweeps at ${formatHz(slope / 1000, 3)} a millisecond, for ${(100 * share).toFixed(0)}% of the time.`;
    return { modulation: 'chirp', evidence: ['Its envelope is steady.', sweep] };
  }
  return null;
}
