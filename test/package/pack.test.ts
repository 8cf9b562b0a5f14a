import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { builtinModules } from 'node:module';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, requireTool } from '../support/requirements.ts';
import { scratchFolder } from '../support/scratch.ts';
import { checkInstalled } from './installed.ts';

const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const dependencies = Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies });

// The real installs need the registry: "npm run test:install" makes them.
test('the packed files serve the dashboard, with only the declared dependencies beside them', async (context) => {
  const folder = scratchFolder();
  // Packed from a copy with no scripts, since a build now would disturb the other tests.
  const copy = join(folder, 'copy');
  for (const name of ['dist', 'docker', 'docs', 'LICENSE', '.gitignore']) {
    cpSync(join(ROOT, name), join(copy, name), { recursive: true });
  }
  writeFileSync(join(copy, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
  const run = (tool, ...args) => execFileSync(requireTool(context, tool), args, { cwd: folder, encoding: 'utf8' });
  run('tar', '-xzf', run('npm', 'pack', '--silent', './copy').trim());
  for (const name of dependencies) {
    const link = join(folder, 'node_modules', name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules', name), link);
  }
  const measurement = await checkInstalled({ cli: join(folder, 'package', manifest.bin.sdrmon), cwd: folder });
  expect(measurement.quality.flags).toContain('simulated');
  expect(readdirSync(join(folder, 'package/dist'))).not.toContain('.stamps');
});

test('every package that the daemon may load is a declared dependency', () => {
  const imported = ['chunks', 'core', 'drivers', 'server'].flatMap((top) =>
    readdirSync(join(ROOT, 'dist', top), { recursive: true })
      .filter((name) => name.endsWith('.js'))
      .flatMap((name) => {
        const code = readFileSync(join(ROOT, 'dist', top, name), 'utf8');
        return [
          ...code.matchAll(/(?:^import |^(?:import|export|}).* from |\bimport\()["']((?:@[\w-]+\/)?[\w.-]+)[/"']/gm),
        ];
      })
      .map((match) => match[1]),
  );
  const allowed = ['.', '..', ...builtinModules, ...dependencies];
  expect(imported).toContain('usb');
  expect([...new Set(imported)].filter((name) => !allowed.includes(name))).toEqual([]);
});
