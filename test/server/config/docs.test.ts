import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { createProgram } from '../../../server/cli/program.ts';
import { parseCalibrationTable } from '../../../server/config/lists/calibration-table.ts';
import { parseChannelList } from '../../../server/config/lists/channel-list.ts';
import { loadConfig } from '../../../server/config/config.ts';
import { FLAG_NAMES, FLAGS, variableOf } from '../../../server/config/flags.ts';
import { configSchema } from '../../../server/config/schema.ts';
import { shapeOf, variantsOf } from '../../../server/config/shape.ts';
import { ROOT } from '../../support/requirements.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { settingsPage } from './settings-page.ts';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const filesIn = (folder, pattern) =>
  readdirSync(join(ROOT, folder), { recursive: folder !== '.' })
    .filter((name) => pattern.test(name))
    .map((name) => join(folder, name));
const PAGES = [...filesIn('.', /\.md$/), ...filesIn('docs', /\.md$/)];
const blocksOf = (page, language) =>
  [...read(page).matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms'))].map((match) => match[1]);

const commandsOf = (command) => [command, ...command.commands.flatMap(commandsOf)];
const COMMANDS = commandsOf(await createProgram());
const flagsOf = (command) => ['--help', ...command.options.map((option) => option.long)];

test('docs/settings.md is what the schema gives ("npm run docs" writes it)', async () => {
  const path = join(ROOT, 'docs/settings.md');
  await expect(await settingsPage(path)).toMatchFileSnapshot(path);
});

test('every flag sets a key of the schema, and serve has them all', () => {
  const step = (shape, key) => variantsOf(shape ?? {}).find((variant) => variant.properties)?.properties[key];
  const shape = shapeOf(configSchema);
  expect(FLAG_NAMES.filter((name) => !FLAGS[name].key.split('.').reduce(step, shape))).toEqual([]);
  const serve = flagsOf(COMMANDS.find((command) => command.name() === 'serve'));
  expect(FLAG_NAMES.filter((name) => !serve.includes(`--${name}`))).toEqual([]);
});

test('every command and flag is in the manual', () => {
  const manual = read('docs/commands.md') + read('docs/settings.md');
  const shown = COMMANDS.flatMap((command) => command.options.filter((option) => !option.hidden));
  expect(shown.map(({ long }) => long).filter((flag) => !new RegExp(`${flag}(?![\\w-])`).test(manual))).toEqual([]);
  expect(COMMANDS[0].commands.filter((command) => !manual.includes(`## sdrmon ${command.name()}`))).toEqual([]);
});

test('every command line in the manual uses flags that its command has', () => {
  const uses = PAGES.flatMap((page) =>
    [
      ...read(page)
        .replaceAll('\\\n', ' ')
        .matchAll(/\bsdrmon (?:config )?([a-z]+)([^`|#\n]*)/g),
    ].flatMap(([, name, rest]) => {
      const command = COMMANDS.find((other) => other.name() === name);
      const flags = (command && rest.match(/(?<=[\s[])--[a-z][a-z-]*/g)) ?? [];
      return flags.map((flag) => ({ page, name, flag, exists: flagsOf(command).includes(flag) }));
    }),
  );
  expect(uses.length).toBeGreaterThan(20);
  expect(uses.filter(({ exists }) => !exists)).toEqual([]);
});

test('every link within the manual leads to a file, and to a heading of it', () => {
  const anchorsOf = (page) =>
    Array.from(read(page).matchAll(/^#+ (.*)/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const links = PAGES.flatMap((page) =>
    Array.from(read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g), ([, path, anchor]) => ({
      page,
      target: path ? join(dirname(page), path) : page,
      anchor,
    })),
  );
  const isSound = ({ target, anchor }) =>
    existsSync(join(ROOT, target)) && (!anchor || anchorsOf(target).includes(anchor));
  expect(links.length).toBeGreaterThan(100);
  expect(links.filter((link) => !isSound(link))).toEqual([]);
});

test('every variable that the manual and the deployment files name is read', () => {
  const known = [...FLAG_NAMES, 'config', 'source'].map(variableOf);
  const files = [...PAGES, ...filesIn('docker', /(Dockerfile|compose.*\.yaml|\.service|sdrmon\.yaml|\.js)$/)];
  const named = files.flatMap((file) => read(file).match(/\bSDRMON_[A-Z_]+/g) ?? []);
  expect(named).toContain('SDRMON_TOKEN');
  expect(named.filter((name) => !known.includes(name.replace('_DEFAULT_', '_')))).toEqual([]);
});

test('the example configs and tables are valid', async () => {
  const folder = scratchFolder();
  const [channels] = blocksOf('docs/configuration.md', 'csv');
  const [calibration] = blocksOf('docs/calibration.md', 'csv');
  expect(parseChannelList({ text: channels, name: 'channels.csv', warn: expect.unreachable }).length).toBeGreaterThan(
    1,
  );
  expect(
    parseCalibrationTable({ text: calibration, name: 'roof.csv', warn: expect.unreachable }).length,
  ).toBeGreaterThan(1);
  writeFileSync(join(folder, 'channels.csv'), channels);
  writeFileSync(join(folder, 'roof.csv'), calibration);

  // Other programs' YAML is told from ours by its first key.
  const keys = [...Object.keys(configSchema.shape), ...FLAG_NAMES];
  const isOurs = (yaml) => keys.includes(/^([\w-]+):/m.exec(yaml)?.[1]);
  const examples = [...PAGES.flatMap((page) => blocksOf(page, 'yaml')), read('docker/systemd/sdrmon.yaml')];
  expect(examples.filter(isOurs).length).toBeGreaterThan(3);
  for (const yaml of examples.filter(isOurs)) {
    writeFileSync(join(folder, 'example.yaml'), yaml);
    await expect(loadConfig({ file: join(folder, 'example.yaml') }), yaml).resolves.toHaveProperty('receivers');
  }
});
