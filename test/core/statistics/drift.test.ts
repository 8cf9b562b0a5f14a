import { describe, expect, test } from 'vitest';
import { measure, measureWindows, RATE_HZ } from '../../coverage/measure.ts';
import { flickering, narrowband, onOff, pareto, realise, tone, white } from '../../coverage/processes.ts';
import { driftOf, relativeWidth, shareHeld } from '../../coverage/tally.ts';

const SHORT = { windowSamples: 4096, windowsEach: 80, fftSize: 64, periodSeconds: 1 };
const isDrifting = ({ quality }) => quality.flags.includes('drifting');

describe('the flag', () => {
  test.for([flickering(white()), pareto(1.4, { onSamples: 40, offSamples: 90 })])(
    'warns of the windows of $name that miss the long run',
    (process) => {
      const { held, honest } = driftOf(process, 400, SHORT);
      expect(held).toBeLessThan(0.85);
      expect(honest).toBeGreaterThanOrEqual(0.92);
    },
  );

  test.for([white(), narrowband(5), onOff({ onSamples: 30, offSamples: 70 })])('is rare on $name', (process) => {
    expect(driftOf(process, 400, SHORT).flagged).toBeLessThanOrEqual(0.03);
  });

  test('is raised by a step of gain between windows, and ends once that is forgotten', () => {
    const { i, q } = realise(white(), 100 * 4096, 1);
    for (const part of [i, q]) part.forEach((value, n) => (part[n] = n < 20 * 4096 ? value : 1.1 * value));
    const flags = measure({ i, q }, { windowSamples: 4096 }).map(isDrifting);
    expect([flags.indexOf(true), flags.slice(20, 80).every(Boolean), flags.slice(84).some(Boolean)]).toEqual([
      20,
      true,
      false,
    ]);
  });

  test('is not raised by the rounding of a constant', () => {
    expect(measure(realise(tone(0.25, 0), 30 * 4096, 1), { windowSamples: 4096 }).some(isDrifting)).toBe(false);
  });
});

describe('the Allan deviation', () => {
  const stabilities = (process, count, windowSamples) =>
    Array.from(
      measureWindows(process, count, { windowSamples, stretchSamples: 1, fftSize: 64, periodSeconds: 1 }),
      ({ totals }) => totals.stability,
    );

  test('of white noise is the mean over the root of the count of samples, and has no limit', () => {
    const runs = stabilities(white(), 300, 4096);
    expect(runs[0].allanDb.map(({ seconds }) => Math.round(seconds * RATE_HZ))).toEqual([
      16, 32, 64, 128, 256, 512, 1024,
    ]);
    for (const octave of [0, 2, 4]) {
      const points = runs.map(({ allanDb }) => allanDb[octave]);
      expect(shareHeld(points, 10 * Math.log10(1 + (16 << octave) ** -0.5))).toBeGreaterThanOrEqual(0.92);
      expect(relativeWidth(points)).toBeLessThan(1.5);
    }
    expect(runs.filter(({ limit }) => limit).length).toBeLessThanOrEqual(0.02 * runs.length);
  });

  test('levels off under 1/f drift, where theory puts it', () => {
    // The gain has 0.2² dB² in 14 octaves, and the Allan variance of 1/f noise is twice the variance of one.
    const floorDb = 0.2 * Math.sqrt(2 / 14);
    const { totals } = measure(realise(flickering(white()), 2 ** 21, 1), { windowSamples: 2 ** 17, fftSize: 64 }).at(
      -1,
    );
    expect(totals.stability.limit.db / floorDb).toSatisfy((ratio) => ratio > 0.8 && ratio < 1.4);
    // White noise alone would reach the floor after this many samples.
    const crossing = (10 / Math.LN10 / floorDb) ** 2;
    expect((totals.stability.limit.seconds * RATE_HZ) / crossing).toSatisfy((ratio) => ratio > 0.5 && ratio < 10);
    expect(totals.flags).toContain('drifting');
  });

  test('of traffic falls again beyond its spells, and has no limit', () => {
    expect(stabilities(onOff(), 1, 2 ** 20)[0].limit).toBeNull();
  });
});
