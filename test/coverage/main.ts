// Prints how often nominal 95% intervals hold the truth, as a Markdown table. Exits 1 if a cell misses a target.
import { parseArgs } from 'node:util';
import { ESTIMATORS } from './estimators.ts';
import { DRIFTING, PROCESSES } from './processes.ts';
import { coverageOf, driftOf, shortfallsOf } from './tally.ts';

const { values } = parseArgs({
  options: {
    windows: { type: 'string', default: '1000' },
    seed: { type: 'string', default: '1' },
    sampling: { type: 'string', default: 'random' },
    process: { type: 'string', multiple: true },
  },
});
const processes = PROCESSES.filter(({ name }) => values.process?.includes(name) ?? true);
const columns = processes.map((source) => {
  console.error(`${source.name}: ${values.windows} windows`);
  return coverageOf(source, Number(values.windows), {
    stretchSamples: 100 * 32_768,
    seed: Number(values.seed),
    sampling: values.sampling,
  });
});

const percent = (share) => (100 * share).toFixed(1);
const shortfalls = [];

function cellText(name, column) {
  const cell = columns[column].cells[name];
  if (!cell) return '';
  const missed = shortfallsOf(cell, processes[column]);
  shortfalls.push(...missed.map((target) => `${name}, ${processes[column].name}: ${target}`));
  const text = `${percent(cell.coverage)} ${cell.width === null ? 'open' : `×${cell.width.toFixed(1)}`}`;
  return missed.length > 0 ? `**${text}**` : text;
}

const rows = [
  ['% held ×width', ...processes.map(({ name }) => name)],
  ...ESTIMATORS.map(({ name }) => [name, ...columns.map((_, column) => cellText(name, column))]),
  ['% of windows flagged', ...columns.map(({ flaggedShare }) => percent(flaggedShare))],
  ['% with a period found', ...columns.map(({ periodicShare }) => percent(periodicShare))],
];
const drifts = DRIFTING.filter(({ name }) => values.process?.includes(name) ?? true).map((source) => {
  console.error(`${source.name}: ${values.windows} windows`);
  const { held, drifting, honest } = driftOf(source, Number(values.windows), { seed: Number(values.seed) });
  if (honest < 0.92) shortfalls.push(`${source.name}: under 92% held or flagged`);
  return [source.name, ...[held, drifting, honest].map(percent)];
});
for (const [column, { flaggedShare }] of columns.entries()) {
  if (flaggedShare > 0.03) shortfalls.push(`${processes[column].name}: over 3% flagged`);
}

for (const table of [rows, [['process', '% held', '% drifting', '% held or drifting'], ...drifts]]) {
  const widths = table[0].map((_, column) => Math.max(...table.map((row) => row[column].length)));
  for (const row of table.toSpliced(
    1,
    0,
    widths.map((width) => '-'.repeat(width)),
  ))
    console.log(`| ${row.map((text, column) => text.padEnd(widths[column])).join(' | ')} |`);
  console.log();
}
for (const shortfall of shortfalls) console.error(`Falls short: ${shortfall}`);
process.exitCode = shortfalls.length > 0 ? 1 : 0;
