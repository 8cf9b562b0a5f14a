// Pipes a made-up rtl_power log of this many gigabytes through `analyze`, and reports its time and its greatest memory.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { rtlPowerLog, stampOf, START_MS } from '../drivers/sweep-log/logs.ts';
import { spawnCli } from '../support/daemon.ts';

const bytes = 1e9 * Number(process.argv[2] ?? 2);
const [HOPS, PASSES] = [20, 32];
const gainAt = (pass, bin) => (bin % 500 < 10 && (bin % 1000 < 10 || pass < 8) ? 100 : 1);
const rows = rtlPowerLog({ passes: PASSES, hops: HOPS, bins: 512, gainAt })
  .split('\n')
  .map((row) => row.slice(stampOf(0).length));

const { child, exited } = spawnCli(['analyze', '-']);
const startMs = performance.now();
let peakMb = 0;
for (let [pass, written] = [0, 0]; written < bytes; pass++) {
  const first = (pass % PASSES) * HOPS;
  const stamp = stampOf(START_MS + 10_000 * pass);
  const text = rows
    .slice(first, first + HOPS)
    .map((row) => `${stamp}${row}\n`)
    .join('');
  written += text.length;
  if (!child.stdin.write(text)) await once(child.stdin, 'drain');
  if (pass % 16 === 0) peakMb = /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1] / 1000;
}
child.stdin.end();
const { stdout, stderr } = await exited;
console.log(stdout.split('\n').slice(0, 16).join('\n'), stderr);
console.log(
  `${bytes / 1e9} GB in ${((performance.now() - startMs) / 1000).toFixed(1)} s, with at most ${peakMb.toFixed(0)} MB`,
);
