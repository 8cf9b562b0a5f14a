import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT } from './requirements.ts';

export const CLI = join(ROOT, 'dist/server/cli/main.js');

const running = new Set();
process.once('exit', () => running.forEach((child) => child.kill('SIGKILL')));

/** Starts the built command, clear of this user's SDRMON_* variables. `exited` gives { code, signal, stdout, stderr }. */
export function spawnCli(args, { env = {}, cwd = undefined, cli = CLI, node = [process.execPath] } = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('SDRMON_'));
  const [program, ...rest] = [...node, cli, ...args];
  const child = spawn(program, rest, { cwd, env: { ...Object.fromEntries(inherited), ...env } });
  running.add(child);
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  // A command that refuses its options exits without reading its input.
  child.stdin.on('error', () => {});
  const exited = new Promise((resolve) => {
    child.once('close', (code, signal) => {
      running.delete(child);
      resolve({ code, signal, ...output });
    });
  });
  return { child, output, exited };
}

/** Runs the built command to its end, with `input` on its stdin. */
export function runCli(args, { input = undefined, ...options } = {}) {
  const { child, exited } = spawnCli(args, options);
  child.stdin.end(input);
  return exited;
}

/**
 * Runs `sdrmon serve ...args` on a free port, with a data folder of its own unless `args` name one, and resolves once
 * it listens. `url` has no closing slash. Call `stop` when done: it resolves as `exited` does.
 */
export async function serve(args = ['demo'], { env = {}, ...options } = {}) {
  const home = mkdtempSync(join(tmpdir(), 'sdrmon-test-'));
  const defaults = { SDRMON_PORT: '0', SDRMON_WORKERS: '1', XDG_DATA_HOME: home };
  const { child, output, exited } = spawnCli(['serve', ...args], { ...options, env: { ...defaults, ...env } });
  exited.then(() => rmSync(home, { recursive: true, force: true }));
  const url = await new Promise((resolve, reject) => {
    child.stdout.on('data', () => {
      const address = /(http:\/\/\S+?)\/?\s/.exec(output.stdout);
      if (address) resolve(address[1]);
    });
    exited.then(({ code, stderr }) => reject(new Error(`sdrmon serve exited with ${code}: ${stderr}`)));
  });
  const stop = (signal = 'SIGTERM') => {
    child.kill(signal);
    return exited;
  };
  return { url, port: Number(new URL(url).port), child, output, exited, stop };
}
