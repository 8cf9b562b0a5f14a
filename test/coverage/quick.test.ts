// A short run of `npm run coverage`. One cell of it has too few windows to judge, so cells are pooled by row and by column.
import { beforeAll, expect, test } from 'vitest';
import { ESTIMATORS } from './estimators.ts';
import { PROCESSES } from './processes.ts';
import { coverageOf } from './tally.ts';

const columns = new Map();
const meanOf = (values) => values.reduce((sum, value) => sum + value) / values.length;

beforeAll(() => {
  // Some rows have the periodic process alone.
  for (const process of PROCESSES) columns.set(process, coverageOf(process, process.period ? 256 : 96, { seed: 2 }));
}, 300_000);

function expectTrueAndUseful(cells) {
  expect(meanOf(cells.map(({ coverage }) => coverage))).toBeGreaterThanOrEqual(0.92);
  const widths = cells.flatMap(({ width }) => width ?? []);
  if (widths.length > 0) expect(meanOf(widths)).toBeLessThan(1.5);
  return widths.length;
}

test.for(PROCESSES)('95% intervals hold on $name, and are no wider than they must be', (process) => {
  const { cells, flaggedShare, periodicShare } = columns.get(process);
  expect(expectTrueAndUseful(Object.values(cells))).toBeGreaterThan(9);
  expect(flaggedShare).toBeLessThanOrEqual(0.03);
  expect(periodicShare).toBe(process.period ? 1 : 0);
});

test.for(ESTIMATORS)('so do those of the $name', ({ name }) => {
  const closed = expectTrueAndUseful([...columns.values()].flatMap(({ cells }) => cells[name] ?? []));
  expect(closed > 0).toBe(name !== 'APD at 0.0001');
});
