// Fails if two files, or two sibling folders, import each other in a loop, or if a stage of core imports a later one.
import { cruise } from 'dependency-cruiser';

const SOURCE = ['core', 'dashboard', 'docker', 'drivers', 'server'];
/** Each imports only from those after it. */
const STAGES = [
  'analysers',
  'emitters',
  'listening',
  'detection',
  'statistics',
  'summaries',
  'plan',
  '(kernels|model|calibration|text)',
];

const forbidden = [
  { name: 'loop of files', from: {}, to: { circular: true } },
  ...STAGES.slice(1).map((stage, k) => ({
    name: 'import of a later stage',
    from: { path: `^core/${stage}/` },
    to: { path: `^core/(${STAGES.slice(0, k + 1).join('|')})/` },
  })),
];
const { output } = await cruise(SOURCE, {
  includeOnly: `^(${SOURCE.join('|')})/`,
  tsPreCompilationDeps: true,
  validate: true,
  ruleSet: { forbidden },
});

// The tool's own rule for folders misses a loop that passes through sub-folders, so each import is lifted to the siblings that it joins.
const links = new Map();
for (const { source, dependencies } of output.modules) {
  for (const { resolved } of dependencies) {
    const [from, to] = [source, resolved].map((path) => path.split('/').slice(0, -1));
    const depth = from.findIndex((name, k) => name !== to[k]);
    if (depth < 0 || depth >= to.length) continue;
    const [here, there] = [from, to].map((names) => names.slice(0, depth + 1).join('/'));
    links.set(here, (links.get(here) ?? new Map()).set(there, `${source} → ${resolved}`));
  }
}

/** The imports along the shortest way from a folder back to itself. */
function loopFrom(start) {
  const ways = new Map([[start, []]]);
  for (const [folder, way] of ways) {
    for (const [next, example] of links.get(folder) ?? []) {
      if (next === start) return [...way, example];
      if (!ways.has(next)) ways.set(next, [...way, example]);
    }
  }
  return null;
}

const faults = new Set([
  ...output.summary.violations.map(({ rule, from, to }) => `${rule.name}: ${from} → ${to}`),
  ...[...links.keys()].map(loopFrom).flatMap((loop) => (loop ? `loop of folders: ${loop.sort().join(', ')}` : [])),
]);
for (const fault of faults) console.error(fault);
console.log(`${output.modules.length} files, ${faults.size} faults`);
process.exitCode = faults.size > 0 || output.modules.length === 0 ? 1 : 0;
