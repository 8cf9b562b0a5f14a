import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CellSummariser } from '../../../core/summaries/cell-summariser.ts';
import { SAMPLE_FORMATS } from '../../../core/model/sample-format.ts';
import { planOf } from '../../support/analysis.ts';

function levelMeter(format, dc, useSimd) {
  const summariser = new CellSummariser(planOf({ format, dc }), { useSimd });
  return (values) => {
    const bytes = new Uint8Array(values.buffer);
    const sampleCount = bytes.length / SAMPLE_FORMATS[format].bytesPerSample;
    return summariser.summarise({ startIndex: 0, sampleCount, runOffset: 0, windowStartIndex: 0 }, [bytes]).level;
  };
}

const pairsOf = (Type, value) =>
  fc
    .array(fc.tuple(value, value), { minLength: 1, maxLength: 1500, size: 'max' })
    .map((pairs) => Type.from(pairs.flat()));

const SAMPLES = {
  cu8: pairsOf(Uint8Array, fc.integer({ min: 0, max: 255 })),
  cs8: pairsOf(Int8Array, fc.integer({ min: -128, max: 127 })),
  cs16: pairsOf(Int16Array, fc.integer({ min: -32_768, max: 32_767 })),
  cf32: pairsOf(
    Float32Array,
    fc.oneof(
      { weight: 30, arbitrary: fc.integer({ min: -1100, max: 1100 }).map((k) => k / 1024) },
      { weight: 1, arbitrary: fc.constantFrom(NaN, Infinity, -Infinity, 3e38) },
    ),
  ),
};

const CASES = Object.keys(SAMPLES).flatMap((format) => ['keep', 'remove'].map((dc) => [format, dc]));

test.for(CASES)('the SIMD and the plain kernels measure %s alike (%s DC)', ([format, dc]) => {
  const [simd, plain] = [true, false].map((useSimd) => levelMeter(format, dc, useSimd));
  const counted = ({ zeros, counts }) => counts.reduce((sum, count) => sum + count, zeros);
  fc.assert(
    fc.property(SAMPLES[format], (values) => {
      const [actual, { sum, sumOfSquares, peak, histogram, ...counts }] = [simd(values), plain(values)];
      expect(actual).toMatchObject(counts);
      for (const [key, expected] of Object.entries({ sum, sumOfSquares, peak })) {
        expect(Math.abs(actual[key] - expected)).toBeLessThanOrEqual(1e-5 * expected + 1e-9);
      }
      expect([counted(actual.histogram), counted(histogram)]).toEqual([values.length / 2, values.length / 2]);
    }),
    { numRuns: 40 },
  );
});

test.for([true, false])('clipping means a code at an integer limit, whatever the DC (SIMD: %s)', (useSimd) => {
  const measure = (format, values) => levelMeter(format, 'remove', useSimd)(values);
  const expected = { clipped: 2, nearFullScale: 4 };
  expect(measure('cu8', Uint8Array.of(0, 200, 200, 255, 1, 200, 254, 200, 252, 200))).toMatchObject(expected);
  expect(measure('cs8', Int8Array.of(-128, 90, 90, 127, -127, 90, 126, 90, 125, 90))).toMatchObject(expected);
  expect(measure('cs16', Int16Array.of(-32_768, 0, 0, 32_767, -32_767, 0, 32_766, 0, 32_112, 0))).toMatchObject(
    expected,
  );
});

test.for([true, false])('NaN and infinity are counted, and taken as zero (SIMD: %s)', (useSimd) => {
  const level = levelMeter('cf32', 'keep', useSimd)(Float32Array.of(NaN, 1, 0.5, 0, 0, -Infinity));
  expect(level).toMatchObject({ invalid: 2, sum: 0.25, peak: 0.25, histogram: { zeros: 2 } });
});
