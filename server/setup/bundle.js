// Builds the command, its threads and the library into dist/. Checking the types is `npm run typecheck`.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { build } from 'esbuild';

/**
 * Packages are loaded from node_modules, but for @stdlib: its hundreds of small files would double the time to start.
 * @type {import('esbuild').Plugin}
 */
const keepPackagesOut = {
  name: 'keep-packages-out',
  setup(bundler) {
    // @stdlib traces its iterations with `debug`, whose CommonJS cannot be bundled.
    bundler.onResolve({ filter: /^debug$/ }, ({ path }) => ({ path, namespace: 'silent' }));
    bundler.onLoad({ filter: /./, namespace: 'silent' }, () => ({ contents: 'module.exports = () => () => {};' }));
    bundler.onResolve({ filter: /^[^./]/ }, ({ path }) => (path.startsWith('@stdlib/') ? null : { external: true }));
  },
};

rmSync('dist/chunks', { recursive: true, force: true });
const { outputFiles } = await build({
  entryPoints: [
    './core/index.ts',
    './drivers/child.ts',
    './drivers/select.ts',
    './server/cli/main.ts',
    './server/history/worker.ts',
    './server/listening/playback-worker.ts',
    './server/listening/probe-worker.ts',
    './server/pipeline/analysis-worker.ts',
    './server/pipeline/pool-worker.ts',
  ],
  outdir: 'dist',
  outbase: '.',
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  plugins: [keepPackagesOut],
  legalComments: 'linked',
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  write: false,
});
for (const { path, text } of outputFiles) {
  mkdirSync(dirname(path), { recursive: true });
  // esbuild declares a module's constants and classes with `var`, and V8 then reads them anew at every use.
  writeFileSync(path, text.replace(/^var (?=[A-Z]\w* = )/gm, 'const '), {
    mode: text.startsWith('#!') ? 0o755 : 0o644,
  });
}
