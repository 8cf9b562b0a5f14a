import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { analyseIq } from '../../../core/index.ts';
import { measure } from '../../coverage/measure.ts';
import { classA, onOff, realise, white } from '../../coverage/processes.ts';
import { requireShared } from '../../support/requirements.ts';

function expectMonotone({ curve, quantiles }) {
  const sides = [curve.lowDb, curve.highDb, quantiles.map(({ low }) => low), quantiles.map(({ high }) => high)];
  sides.forEach((side, k) => {
    const bounds = side.map((bound) => bound ?? (k % 2 === 0 ? -Infinity : Infinity));
    expect(bounds).toEqual(bounds.toSorted((first, second) => first - second || 0));
  });
}

test.for([classA(), onOff({ onSamples: 3000, offSamples: 3000 })])('bounds on $name rise with the level', (process) => {
  for (const { apd } of measure(realise(process, 2 ** 18, 1), { windowSamples: 2 ** 13 })) expectMonotone(apd);
});

test('so do those of a real LTE recording, in windows too short for its frames', (context) => {
  const path = requireShared(context, 'captures/JiaoXianjun_LTE-Cell-Scanner/f1815.3_s19.2_bw20_0.08s_hackrf-1.bin');
  const windows = analyseIq(new Int8Array(readFileSync(path)), { sampleRateHz: 19.2e6, windowSeconds: 0.01 });
  expect(windows).toHaveLength(8);
  for (const { apd } of windows) {
    expectMonotone(apd);
    expect(apd.quantiles.slice(0, 7).every(({ high }) => high !== null)).toBe(apd.caveat === null);
  }
});

test('the impulsive share of a signal that starts late is bounded by what it is defined by', () => {
  const { i, q } = realise(white(), 2 ** 15, 1);
  const [{ apd }] = measure({
    i: i.map((x, n) => (n < 10_000 ? x / 1000 : x)),
    q: q.map((x, n) => (n < 10_000 ? x / 1000 : x)),
  });
  expect(apd.impulsiveShare).toEqual({ value: 0, low: 0, high: Math.exp(-1) });
  expect(apd.caveat).toBe('few-bursts');
});

test.for([
  [null, white(), 2 ** 15],
  ['no-power', white(0), 2 ** 15],
  ['too-short', white(), 200],
  ['zeros', onOff({ noisePower: 0, onSamples: 30, offSamples: 200 }), 2 ** 15],
])('the caveat is %s where that is why bounds are open', ([caveat, process, count]) => {
  expect(measure(realise(process, count, 1))[0].apd.caveat).toBe(caveat);
});
