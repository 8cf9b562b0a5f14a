import { expect, test } from 'vitest';
import { planMeasurement } from '../../../core/statistics/planner/measurement-plan.ts';
import { measureWindows, RATE_HZ } from '../../coverage/measure.ts';
import { narrowband } from '../../coverage/processes.ts';
import { runCli } from '../../support/daemon.ts';

const plan = (line) => runCli(['plan', ...line.split(' ').filter(Boolean)]);

const QUESTION = {
  confidence: 0.95,
  sampleRateHz: RATE_HZ,
  bandwidthHz: RATE_HZ / 5,
  welch: { taper: 'hann', fftSize: 256, strideSamples: 128 },
  exceedance: 0.1,
  traffic: { occupancy: 0.2, burstSeconds: 5 },
};

test("the report's example gives ranks 963 and 1037", async () => {
  const { stdout, code } = await plan('--exceedance 0.5 --samples 2000 --confidence 0.9 --json');
  expect([code, JSON.parse(stdout).ranks]).toEqual([0, { low: 963, high: 1037 }]);
});

test('it tells in words how long a precision takes', async () => {
  const { stdout } = await plan('--within 0.1dB --bandwidth 12.5k --points 2 --occupancy 0.1 --burst 6s');
  expect(stdout).toMatch(/mean power +-0.0989 dB to \+0.1 dB +586 ms +7,331 independent samples/);
  expect(stdout).toMatch(/occupancy near 10% .* \+2 points +3.04 h/);
});

test('it says when drift makes averaging useless', async () => {
  const { stdout } = await plan('--within 0.05dB --drift 0.03dB --bandwidth 12.5k');
  expect(stdout).toMatch(/mean power +out of reach/);
  expect(stdout).toMatch(/Averaging beyond 1.7 s will not help much: .* 0.059 dB/);
  const [steady, drifting] = [0, 0.03].map((driftDb) =>
    planMeasurement({ ...QUESTION, driftDb, given: { withinDb: 0.1 } }),
  );
  expect(drifting.mean.count / steady.mean.count).toBeCloseTo(0.1 ** 2 / (0.1 ** 2 - (1.96 * 0.03) ** 2), 1);
});

test.for([
  ['', /Give a precision/],
  ['--within 1 --samples 3', /cannot be used with/],
  ['--samples 10 --exceedance 50', /share between 0 and 1/],
  ['--duration 1h --occupancy 0.1', /Give --burst/],
  ['--within 1 --rate 1M --bandwidth 2M', /raise --rate/],
])('"%s" is refused in one line', async ([line, message]) => {
  const { code, stdout, stderr } = await plan(line);
  expect([code, stdout, stderr.trimEnd().split('\n').length]).toEqual([2, '', 1]);
  expect(stderr).toMatch(message);
});

test.for(['mean', 'bin', 'quantile', 'occupancy'])(
  'the time planned for the %s is the least that will do',
  (figure) => {
    const { seconds } = planMeasurement({ ...QUESTION, given: { withinDb: 0.3, withinPoints: 0.3 } })[figure];
    const reachAfter = (time) => {
      const { below, above } = planMeasurement({ ...QUESTION, given: { seconds: time } })[figure];
      return Math.max(below, above);
    };
    expect(reachAfter(seconds)).toBeLessThanOrEqual(0.3);
    expect(reachAfter(0.99 * seconds)).toBeGreaterThan(0.3);
  },
);

test('measuring for that long gives intervals of about that width', () => {
  const answer = planMeasurement({ ...QUESTION, given: { seconds: 32_768 / RATE_HZ } });
  const windows = [...measureWindows(narrowband(5), 32)];
  const widthsOf = {
    mean: ({ power }) => power.dense.high - power.dense.low,
    bin: ({ spectrum }) => spectrum.highDb[100] - spectrum.lowDb[100],
  };
  for (const [figure, widthOf] of Object.entries(widthsOf)) {
    const measured = windows.reduce((sum, window) => sum + widthOf(window), 0) / windows.length;
    expect(measured / (answer[figure].below + answer[figure].above)).toBeGreaterThan(1);
    expect(measured / (answer[figure].below + answer[figure].above)).toBeLessThan(1.3);
  }
});
