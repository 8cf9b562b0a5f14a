// Each peer runs Welch on a file of 8-bit samples, and gives { samplesPerCpuSecond, spectrum }. Null where it is not installed.
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import FFT from 'fft.js';
import { taperWeights } from '../../../core/plan/taper.ts';
import { findScipy } from '../../support/requirements.ts';
import { cpuSeconds } from '../measure.ts';

const here = (name) => fileURLToPath(new URL(name, import.meta.url));
const runJson = (command, args, env = {}) =>
  JSON.parse(execFileSync(command, args.map(String), { maxBuffer: 1e8, env: { ...process.env, ...env } }));

/** SciPy at its best: pieces that fit the cache, and a malloc that does not hand their memory back between calls. */
export const TUNED_SCIPY = {
  pieceSamples: 2 ** 16,
  env: { MALLOC_TRIM_THRESHOLD_: '1000000000', MALLOC_MMAP_THRESHOLD_: '33000000' },
};

/** With `isNarrow` it keeps to vectors of 128 bits, which are all that a Raspberry Pi has. */
export function fftwPeer(folder, passes, { isNarrow = false } = {}) {
  const program = join(folder, isNarrow ? 'fftw-128' : 'fftw');
  const narrowing = isNarrow && process.arch === 'x64' ? ['-DNARROW', '-mprefer-vector-width=128', '-rdynamic'] : [];
  const { status } = spawnSync('gcc', [
    '-O3',
    '-march=native',
    ...narrowing,
    here('fftw.c'),
    '-lfftw3f',
    '-lm',
    '-o',
    program,
  ]);
  return status === 0 ? (path, size) => runJson(program, [path, size, passes]) : null;
}

export function pythonPeer(name, { pieceSamples = 2 ** 20, env = {} } = {}) {
  const python = findScipy();
  const isInstalled = python && spawnSync(python, ['-c', `import ${name}`]).status === 0;
  return isInstalled ? (path, size) => runJson(python, [here('welch.py'), name, path, size, pieceSamples], env) : null;
}

export function fftJsPeer(path, size) {
  const raw = new Int8Array(readFileSync(path));
  const [fft, taper] = [new FFT(size), taperWeights('hann', size).map((weight) => weight / 128)];
  const [input, output] = [new Float64Array(2 * size), new Float64Array(2 * size)];
  const [sum, max] = [new Float64Array(size), new Float64Array(size)];
  let segments = 0;
  const seconds = cpuSeconds(() => {
    for (let first = 0; first + 2 * size <= raw.length; first += size, segments++) {
      for (let n = 0; n < size; n++) {
        input[2 * n] = raw[first + 2 * n] * taper[n];
        input[2 * n + 1] = raw[first + 2 * n + 1] * taper[n];
      }
      fft.transform(output, input);
      for (let k = 0; k < size; k++) {
        const power = output[2 * k] * output[2 * k] + output[2 * k + 1] * output[2 * k + 1];
        sum[k] += power;
        if (power > max[k]) max[k] = power;
      }
    }
  });
  const spectrum = Array.from(sum, (_, k) => sum[(k + size / 2) % size] / segments);
  return { samplesPerCpuSecond: raw.length / 2 / seconds, spectrum };
}
