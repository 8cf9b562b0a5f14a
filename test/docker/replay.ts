// Replays docker/Dockerfile with no Docker engine: each stage gets an empty folder for its root, and this machine's
// Node stands in for the base image. Then it runs the entry point and the health check.
import assert from 'node:assert/strict';
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { checkServing } from '../package/installed.ts';
import { ROOT } from '../support/requirements.ts';

const isRoot = process.getuid() === 0;
const linesOf = (name) =>
  readFileSync(join(ROOT, 'docker', name), 'utf8')
    .split('\n')
    .filter((line) => line !== '' && !line.startsWith('#'));

const folder = mkdtempSync(join(tmpdir(), 'sdrmon-image-'));
const context = join(folder, 'context');
const image = { root: '', workdir: '/', env: {}, user: {} };
/** Moves the absolute paths in a text under the stage's root. */
const rooted = (text) => text.replace(/(?<=^|\s)\/(?=\w)/g, `${image.root}/`);

const INSTRUCTIONS = {
  FROM: (rest) => Object.assign(image, { root: join(folder, rest.split(' AS ')[1] ?? 'final'), workdir: '/' }),
  WORKDIR: (rest) => mkdirSync(join(image.root, (image.workdir = rest)), { recursive: true }),
  ENV: (rest) => Object.assign(image.env, Object.fromEntries(rest.split(' ').map((pair) => pair.split('=')))),
  USER: (rest) => (image.user = isRoot ? { uid: parseInt(rest), gid: parseInt(rest.split(':')[1]) } : {}),
  ENTRYPOINT: (rest) => (image.entrypoint = JSON.parse(rest).map(rooted)),
  CMD: (rest) => (image.cmd = JSON.parse(rest)),
  HEALTHCHECK: (rest) => (image.healthcheck = JSON.parse(rest.split(' CMD ')[1]).map(rooted)),
  VOLUME: (rest) => assert.ok(statSync(rooted(rest)).isDirectory()),
  EXPOSE: (rest) => assert.equal(rest, image.env.SDRMON_DEFAULT_PORT),
  COPY(rest) {
    const [, stage, paths] = /^(?:--from=(\S+) )?(.*)/.exec(rest);
    const sources = paths.split(' ');
    const target = join(image.root, resolve(image.workdir, sources.pop()));
    for (const source of sources.map((path) => join(folder, stage ?? 'context', path))) {
      const to = statSync(source).isDirectory() ? target : join(target, basename(source));
      cpSync(source, to, { recursive: true, verbatimSymlinks: true });
    }
  },
  RUN(rest) {
    const packages = /apt-get install[^&]*--no-install-recommends ([^&]*)/.exec(rest)?.[1];
    // This machine's packages are not ours to change, so it must have them already.
    const command = packages
      ? `dpkg-query --show ${packages}`
      : rooted(isRoot ? rest : rest.replace(/ -[og] \d+/g, ''));
    const cwd = join(image.root, image.workdir);
    mkdirSync(cwd, { recursive: true });
    const env = Object.fromEntries(
      Object.entries(process.env).filter(([name]) => !/^npm_(?!config_)|prefix$/.test(name)),
    );
    execFileSync('sh', ['-c', command], { cwd, env, stdio: ['ignore', 2, 2] });
  },
};

async function runImage() {
  const options = (env) => ({
    ...image.user,
    cwd: join(image.root, image.workdir),
    env: {
      PATH: process.env.PATH,
      ...image.env,
      SDRMON_DEFAULT_DATA_DIR: rooted(image.env.SDRMON_DEFAULT_DATA_DIR),
      ...env,
    },
  });
  const [program, ...args] = [...image.entrypoint, ...image.cmd];
  const unprotected = spawnSync(program, [image.entrypoint[1], 'config', 'check'], options({ SDRMON_SOURCE: 'demo' }));
  assert.match(String(unprotected.stderr), /--token/);

  const token = 'a-token-for-the-replay';
  const env = { SDRMON_SOURCE: 'demo', SDRMON_TOKEN: token, SDRMON_HOST: '127.0.0.1', SDRMON_PORT: '0' };
  const daemon = spawn(program, args, { ...options(env), stdio: ['ignore', 'pipe', 2], timeout: 120_000 });
  const exited = once(daemon, 'exit');
  try {
    const url = new URL(/http\S+/.exec(String(await Promise.race([once(daemon.stdout, 'data'), exited])))[0]);
    await checkServing(url.origin, { authorization: `Bearer ${token}` });
    const [checker, ...checkArgs] = image.healthcheck;
    const health = () => spawnSync(checker, checkArgs, options({ SDRMON_PORT: url.port })).status;
    assert.equal(health(), 0);
    daemon.kill('SIGTERM');
    assert.deepEqual(await exited, [0, null]);
    assert.equal(health(), 1);
  } finally {
    daemon.kill('SIGKILL');
  }
}

try {
  chmodSync(folder, 0o755);
  const [everything, ...allowed] = linesOf('Dockerfile.dockerignore');
  assert.equal(everything, '*');
  for (const path of allowed.map((line) => line.slice(1)))
    cpSync(join(ROOT, path), join(context, path), { recursive: true });
  for (const line of linesOf('Dockerfile')) {
    console.log(line);
    const [, instruction, rest] = /^(\w+) (.*)/.exec(line);
    INSTRUCTIONS[instruction](rest);
  }
  rmSync(join(folder, 'build'), { recursive: true });
  await runImage();
  const [megabytes] = execFileSync('du', ['-sm', image.root], { encoding: 'utf8' }).split('\t');
  console.log(`The entry point and the health check work. The image adds ${megabytes} MB to its base.`);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
