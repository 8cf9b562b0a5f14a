// The CPU time and the memory of the history benchmark, as ratios to those of another built checkout, run in turns.
// --against FOLDER [--days 30] [--rounds 3] [--node PATH, for this build alone]
import { execFileSync } from 'node:child_process';
import { ROOT } from '../support/requirements.ts';
import { flags, median } from './measure.ts';

const { against, days, rounds, node } = flags({ against: '', days: 30, rounds: 3, node: process.execPath });
if (!against) throw new Error('Give --against FOLDER.');

// The benchmark prints its first line when the database is full, and its table when the queries are done.
const PROBE = `console.log = console.table = () => process.stdout.write(JSON.stringify(process.resourceUsage()) + '\\n')`;

function measure(cwd, program) {
  const probe = `data:text/javascript,${encodeURIComponent(PROBE)}`;
  const args = ['--import', 'tsx', '--import', probe, 'test/bench/history.ts', days];
  const usages = execFileSync(program, args, { cwd, encoding: 'utf8' }).trim().split('\n').map(JSON.parse);
  const [filled, all] = [usages[0], usages.at(-1)].map((usage) => (usage.userCPUTime + usage.systemCPUTime) / 1e6);
  return { 'CPU s to fill': filled, 'CPU s to query': all - filled, 'MB resident': usages.at(-1).maxRSS / 1000 };
}

const runs = Array.from({ length: Number(rounds) }, () => [measure(ROOT, node), measure(against, process.execPath)]);
const rows = Object.keys(runs[0][0]).map((figure) => {
  const [own, other] = [0, 1].map((side) => median(runs.map((run) => run[side][figure])));
  const rounded = (value) => Number(value.toPrecision(3));
  return [figure, { 'this build': rounded(own), other: rounded(other), ratio: rounded(own / other) }];
});
console.table(Object.fromEntries(rows));
