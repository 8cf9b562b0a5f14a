// Installs and builds whatever is missing or out of date. Plain JavaScript, because it runs before anything is installed.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  statSync,
  unlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('../..', import.meta.url)));

/** @param {string} command @param {string[]} args */
async function run(command, args) {
  // Everything goes to stderr: stdout belongs to the command that follows.
  const child = spawn(command, args, { stdio: ['ignore', 2, 2] });
  await once(child, 'exit').catch((/** @type {unknown} */ error) => console.error(String(error)));
  if (child.exitCode === 0) return;
  console.error(`sdrmon: set-up failed at "${[command, ...args].join(' ')}". The cause is printed above.`);
  process.exit(1);
}

/** @param {string} script @param {string[]} args */
function runTool(script, ...args) {
  return run(process.execPath, [join('node_modules', script), ...args]);
}

/** @param {string} path @returns {number} */
function lastChangeMs(path) {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats?.mtimeMs ?? 0;
  return Math.max(stats.mtimeMs, ...readdirSync(path).map((name) => lastChangeMs(join(path, name))));
}

/** @param {string} name @param {string[]} inputs @param {() => Promise<unknown>} build */
async function buildIfStale(name, inputs, build) {
  const stamp = join('dist/.stamps', name);
  if (inputs.every((input) => lastChangeMs(input) <= lastChangeMs(stamp))) return;
  console.error(`sdrmon: building the ${name}`);
  const started = new Date();
  await build();
  writeFileSync(stamp, '');
  utimesSync(stamp, started, started);
}

/** @param {string} path @returns {Partial<Record<string, { version?: string, optional?: boolean }>>} */
function lockedPackages(path) {
  /** @type {unknown} */
  const lock = existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : { packages: {} };
  return /** @type {{ packages: Record<string, { version?: string }> }} */ (lock).packages;
}

function isInstalled() {
  const installed = lockedPackages('node_modules/.package-lock.json');
  return Object.entries(lockedPackages('package-lock.json')).every(
    ([path, wanted]) => path === '' || wanted?.optional === true || installed[path]?.version === wanted?.version,
  );
}

/** @param {string} feature */
async function compileKernels(feature) {
  const wasm = `dist/.stamps/${feature}.wasm`;
  // Warning 112 is about vectors crossing to JavaScript, which those shared between the kernels' files never do.
  const flags = ['-O3', '--noAssert', '--importMemory', '--runtime', 'stub', '--disableWarning', '112'];
  await runTool(
    'assemblyscript/bin/asc.js',
    'core/kernels/assembly/index.ts',
    '--outFile',
    wasm,
    '--enable',
    `simd,${feature}`,
    ...flags,
  );
  return `'${feature}': new Uint8Array([${readFileSync(wasm).join()}])`;
}

async function buildKernels() {
  const binaries = await Promise.all(['simd', 'relaxed-simd'].map(compileKernels));
  writeFileSync('dist/kernel-binary.js', `export const KERNEL_BINARIES = { ${binaries.join()} };\n`);
}

/**
 * To build a package from git, npm clones it and runs a second npm in the clone. Under --global that one inherits the
 * flag, so it installs no dependencies, and puts a link to the clone where the first is about to unpack the package.
 * (Since package.json bundles a dependency, the first unpacks nothing else there meanwhile.)
 */
function undoGlobalLinkToClone() {
  const { npm_config_global_prefix: prefix, _PACOTE_NO_PREPARE_: isSecondNpm } = process.env;
  if (!prefix || isSecondNpm || !basename(process.cwd()).startsWith('git-clone')) return;
  const link = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules/sdrmon');
  if (!existsSync(link) || realpathSync(link) !== realpathSync('.')) return;
  unlinkSync(link);
  mkdirSync(link);
}

undoGlobalLinkToClone();
if (!isInstalled()) {
  console.error('sdrmon: installing dependencies');
  await run('npm', [
    'ci',
    '--include=dev',
    '--ignore-scripts',
    '--global=false',
    '--location=project',
    '--no-audit',
    '--no-fund',
  ]);
}

mkdirSync('dist/.stamps', { recursive: true });
await buildIfStale('kernels', ['core/kernels/assembly'], buildKernels);
await Promise.all([
  buildIfStale('daemon', ['core', 'drivers', 'server'], () => run(process.execPath, ['server/setup/bundle.js'])),
  buildIfStale('dashboard', ['core', 'dashboard'], async () => {
    for (const mode of ['production', 'report']) {
      await runTool('vite/bin/vite.js', 'build', 'dashboard', '--mode', mode, '--logLevel', 'warn');
    }
  }),
  // npm passes this when it runs the script for an install or a pack.
  process.argv.includes('--installed') &&
    buildIfStale('declarations', ['core'], () =>
      runTool('typescript/bin/tsc', '-p', 'server/setup/tsconfig.types.json'),
    ),
]);
