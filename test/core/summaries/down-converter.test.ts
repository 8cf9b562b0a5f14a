import fc from 'fast-check';
import { expect, test } from 'vitest';
import { filterKernels } from '../../../core/kernels/filter-kernels.ts';
import { planDownConversion } from '../../../core/plan/down-conversion.ts';
import { DownConverter } from '../../../core/summaries/down-conversion/down-converter.ts';
import { designLowPass } from '../../../core/summaries/down-conversion/low-pass.ts';
import { encodeSamples, noisyTones } from '../../support/signals.ts';

/** The gain in dB of all stages together, this far from the selection's centre, in cycles per sample of the band. */
function responseOf({ stages }) {
  const filters = stages.map(designLowPass);
  return (frequency) => {
    let levelDb = 0;
    filters.forEach((taps, k) => {
      let [re, im] = [0, 0];
      for (let n = 0; n < taps.length; n++) {
        re += taps[n] * Math.cos(2 * Math.PI * frequency * n);
        im += taps[n] * Math.sin(2 * Math.PI * frequency * n);
      }
      levelDb += 10 * Math.log10(re * re + im * im);
      frequency *= stages[k].decimation;
    });
    return levelDb;
  };
}

test('at any width it is flat inside, and 75 dB down beyond its slopes and wherever a stage folds', () => {
  const shapes = fc.constantFrom({ slope: 0.15 }, { slope: 0.08, oversampling: 2 });
  fc.assert(
    fc.property(fc.integer({ min: 30, max: 500 }), shapes, (hundredths, shape) => {
      const width = 10 ** (-hundredths / 100);
      const conversion = planDownConversion(1, { offsetHz: 0, bandwidthHz: width, ...shape });
      const gainDb = responseOf(conversion);
      const steps = Array.from({ length: 21 }, (_, k) => k / 20);
      for (const step of steps) expect(Math.abs(gainDb(step * (0.5 - shape.slope) * width))).toBeLessThan(0.01);

      const edge = (0.5 + (4 / 3) * shape.slope) * width;
      const outside = steps.map((step) => edge + (step * width) / 4);
      let rate = 1;
      for (const { decimation } of conversion.stages.slice(0, -1)) {
        rate /= decimation;
        for (const fold of [1, 2]) outside.push(...steps.map((step) => fold * rate + (step - 0.5) * width));
      }
      const worstDb = Math.max(...outside.filter((frequency) => frequency <= 0.5).map(gainDb));
      expect(worstDb).toBeLessThan(-75);
    }),
    { numRuns: 100 },
  );
});

test.for([true, false])('a tone keeps its level and its offset, with no spur within 80 dB (SIMD: %s)', (useSimd) => {
  const conversion = planDownConversion(2.4e6, { offsetHz: -700_123, bandwidthHz: 12_500 });
  const tones = [-698_123, -712_623, 700_123].map((hertz) => ({ cyclesPerSample: hertz / 2.4e6, amplitude: 0.25 }));
  const signal = noisyTones({ count: 50_000, noisePower: 0, tones });
  const { i, q } = new DownConverter(conversion, useSimd).pushBytes('cf32', encodeSamples(signal.i, signal.q, 'cf32'));
  expect(i.length).toBe(Math.floor((50_000 - conversion.spanSamples) / conversion.decimation) + 1);
  const start = Math.atan2(q[0], i[0]);
  i.forEach((_, n) => {
    const phase = start + (2 * Math.PI * 2000 * n) / conversion.sampleRateHz;
    expect(Math.hypot(i[n] - 0.25 * Math.cos(phase), q[n] - 0.25 * Math.sin(phase))).toBeLessThan(0.25e-4);
  });
});

test('it gives the same however the bytes are split, and with or without SIMD', () => {
  const signal = noisyTones({ count: 30_000, noisePower: 0.05 });
  const bytes = encodeSamples(signal.i, signal.q, 'cu8');
  const cuts = fc.array(fc.integer({ min: 0, max: 30_000 }), { maxLength: 6 });
  fc.assert(
    fc.property(fc.integer({ min: 2000, max: 1e6 }), cuts, (bandwidthHz, at) => {
      const conversion = planDownConversion(1e6, { offsetHz: 123_456, bandwidthHz });
      const whole = new DownConverter(conversion, false).pushBytes('cu8', bytes).q;
      const converter = new DownConverter(conversion);
      const edges = [0, ...at.sort((a, b) => a - b), 30_000];
      const pieces = edges
        .slice(1)
        .flatMap((end, k) => [...converter.pushBytes('cu8', bytes.subarray(2 * edges[k], 2 * end)).q]);
      expect(pieces.length).toBe(whole.length);
      expect(Math.max(...pieces.map((value, n) => Math.abs(value - whole[n])))).toBeLessThan(1e-6);
    }),
    { numRuns: 12 },
  );
});

test('the SIMD discriminator gives the angle of atan2, and 0 for silence', () => {
  const { i, q } = noisyTones({ count: 2001 });
  const input = { i: Float32Array.from(i).fill(0, 0, 3), q: Float32Array.from(q).fill(0, 0, 3) };
  const [simd, plain] = [true, false].map((useSimd) => filterKernels(useSimd).discriminate(input));
  expect(Math.max(...simd.map((angle, n) => Math.abs(angle - plain[n])))).toBeLessThan(2e-5);
  expect([...simd.subarray(0, 3)].map(Math.abs)).toEqual([0, 0, 0]);
});
