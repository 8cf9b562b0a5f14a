import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/requirements.ts';

/** The packages that a built file loads as it starts. */
function packagesOf(path, seen = new Set()) {
  if (seen.has(path)) return [];
  seen.add(path);
  const imports = readFileSync(path, 'utf8').matchAll(/^import (?:[^;]*? from )?"([^"]+)";$/gm);
  return [...imports].flatMap(([, name]) =>
    name.startsWith('.') ? packagesOf(join(dirname(path), name), seen) : name,
  );
}

const THREADS = ['pipeline/analysis-worker', 'pipeline/pool-worker', 'history/worker', 'listening/probe-worker'];

test.for(THREADS)('%s starts without zod, which would cost each thread 5 MB', (thread) => {
  const packages = packagesOf(join(ROOT, `dist/server/${thread}.js`));
  expect(packages).toContain('node:worker_threads');
  expect(packages).not.toContain('zod');
});
