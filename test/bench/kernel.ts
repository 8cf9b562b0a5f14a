// The Welch kernel beside its peers, on the same samples, taking turns. [--rounds 21] [--sizes 1024,4096,16384]
import { readFileSync } from 'node:fs';
import { taperWeights } from '../../core/plan/taper.ts';
import { createPeriodograms } from '../../core/kernels/periodograms.ts';
import { simdSampleKernels } from '../../core/kernels/sample-kernels.ts';
import { Workspace } from '../../core/kernels/workspace.ts';
import { benchFolder, cpuSeconds, flags, median, writeScene } from './measure.ts';
import { fftJsPeer, fftwPeer } from './peers/peers.ts';

const { rounds, sizes } = flags({ rounds: 21, sizes: '1024,4096,16384' });
const [SAMPLES, CELL_SAMPLES, PASSES] = [2 ** 23, 2 ** 16, 8];

/** As in a worker: copy a cell in, convert it, and add its periodograms to the mean and the max. */
function ourKernel(path, size) {
  const file = readFileSync(path);
  const workspace = new Workspace(2 ** 23);
  const { convert } = simdSampleKernels(workspace, workspace.simd);
  const periodograms = createPeriodograms(workspace, taperWeights('hann', size));
  const raw = workspace.allocate(Uint8Array, 2 * CELL_SAMPLES + size);
  const [i, q] = [0, 1].map(() => workspace.allocate(Float32Array, CELL_SAMPLES + size / 2));
  let spectrum;
  const seconds = cpuSeconds(() => {
    for (let pass = 0; pass < PASSES; pass++) {
      for (let first = 0; first < SAMPLES; first += CELL_SAMPLES) {
        const bytes = file.subarray(2 * first, 2 * first + raw.length);
        raw.set(bytes);
        convert('cs8', raw, [0, 0], i, q);
        periodograms.add(i, q, 0, size / 2, bytes.length / size - 1);
      }
      spectrum = [...periodograms.takeSlice(1 / ((2 * SAMPLES) / size - 1))];
    }
  });
  return { samplesPerCpuSecond: (PASSES * SAMPLES) / seconds, spectrum };
}

const folder = benchFolder();
const path = writeScene(folder, { sampleCount: SAMPLES });
const contenders = Object.entries({
  sdrmon: ourKernel,
  'FFTW, 128 bits': fftwPeer(folder, PASSES, { isNarrow: true }),
  FFTW: fftwPeer(folder, PASSES),
  'fft.js': fftJsPeer,
});
for (const [name, run] of contenders) if (!run) console.log(`${name} is left out: it needs gcc and libfftw3-dev.`);

console.log(`Welch on cs8, Hann, 50% overlap. Million samples per CPU second, median (and range) of ${rounds}:`);
const table = {};
for (const size of sizes.split(',').map(Number)) {
  const present = contenders.filter(([, run]) => run);
  const results = Array.from({ length: Number(rounds) }, () => present.map(([, run]) => run(path, size)));
  const rates = present.map((_, k) => median(results.map((round) => round[k].samplesPerCpuSecond)));
  const row = (table[`${size} points`] = {});
  present.forEach(([name], k) => {
    const ratios = results[0][k].spectrum.map((power, bin) => power / results[0][0].spectrum[bin]);
    if (ratios.some((ratio) => !(Math.abs(ratio - 1) < 1e-3))) throw new Error(`${name} got another spectrum.`);
    row[name] = Math.round(rates[k] / 1e6);
    if (k === 0) return;
    // A shared machine changes speed from second to second, so each round makes its own ratio.
    const leads = results.map((round) => round[0].samplesPerCpuSecond / round[k].samplesPerCpuSecond);
    const [middle, least, most] = [median(leads), Math.min(...leads), Math.max(...leads)].map((x) => x.toFixed(2));
    row[`sdrmon ÷ ${name}`] = `${middle} (${least} to ${most})`;
  });
}
console.table(table);
