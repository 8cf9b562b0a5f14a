import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runCli } from '../../support/daemon.ts';
import { scratchFolder } from '../../support/scratch.ts';

test.for([
  ['cs32', Int32Array, [2 ** 31 - 1, -(2 ** 31), 0.999 * 2 ** 31], 0.002],
  ['cs24in32', Int32Array, [2 ** 23 - 1, -(2 ** 23), 0.999 * 2 ** 23], 0.002],
  ['cf32', Float32Array, [1, -1, 0.999], 0],
])('%s counts as clipped what lies at a limit that it has', async ([format, Values, extremes, clippedFraction]) => {
  const values = new Values(2000);
  extremes.forEach((value, k) => (values[200 * k] = value));
  const path = join(scratchFolder(), 'wide.raw');
  writeFileSync(path, values);
  const { stdout } = await runCli(['analyze', path, '--format', format, '--rate', '1k', '--json', '--workers', '1']);
  expect(JSON.parse(stdout).quality.clippedFraction).toBe(clippedFraction);
});
