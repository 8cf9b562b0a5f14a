import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadConfig } from '../../../server/config/config.ts';
import { runCli, serve } from '../../support/daemon.ts';
import { NOISE_FIGURE_DB, receive } from '../../support/receiver-model.ts';
import { scratchFolder } from '../../support/scratch.ts';

const [COLD, HOT] = ['cold', 'hot'].map((name) => `${name}_100M_250k.cs16`);
const FILES = { [COLD]: receive({ seed: 1 }), [HOT]: receive({ seed: 2, input: () => 1 + 10 ** 1.52 }) };

function bench(more = {}) {
  const cwd = scratchFolder();
  for (const [name, content] of Object.entries({ ...FILES, ...more })) writeFileSync(join(cwd, name), content);
  return {
    cwd,
    run: (line) => runCli(line.split(' '), { cwd }),
    read: (name) => readFileSync(join(cwd, name), 'utf8'),
  };
}

test('two recordings give a file that analyze and serve use, at its gain only', async () => {
  const { cwd, run, read } = bench();
  const made = await run(`calibrate ${COLD} --hot ${HOT} --enr 15.2dB --gain 30 --out own.json`);
  expect(made.code, made.stderr).toBe(0);
  const figureDb = Number(/^ +100\.00\d+ MHz +(\S+) dB \(/m.exec(made.stdout)[1]);
  expect(Math.abs(figureDb - NOISE_FIGURE_DB)).toBeLessThan(0.3);

  const used = await run(`analyze ${HOT} --gain 30 --calibration own.json`);
  expect(Number(/External noise +(\S+) dB over kT₀b/.exec(used.stdout)[1])).toBeCloseTo(15.3, 0);
  expect(used.stdout).toMatch(/No emitters/);

  const daemon = await serve([COLD, '--gain', '30', '--window', '250ms', '--calibration', 'own.json'], { cwd });
  const get = async (path) => (await fetch(daemon.url + path)).text();
  try {
    await expect.poll(() => get('/metrics')).toMatch(/^sdrmon_external_noise_db\{.*bound="high"/m);
  } finally {
    await daemon.stop();
  }
  const unused = await run(`analyze ${HOT} --gain 20 --calibration own.json`);
  expect(unused.stderr).toMatch(/taken at gain 30 \(now 20\)/);
  expect(unused.stdout).toMatch(/reference-unused[^]*uncalibrated/);

  const text = read('own.json');
  expect((await run(`calibrate ${COLD} --out own.json`)).stderr).toMatch(/exists.*--force/);
  expect(read('own.json')).toBe(text);
  const load = (content) => {
    writeFileSync(join(cwd, 'own.json'), content);
    writeFileSync(join(cwd, 'c.yaml'), 'calibration: own.json');
    return loadConfig({ file: join(cwd, 'c.yaml') });
  };
  await expect(load(text.replace('"version": 1', '"version": 2'))).rejects.toThrow(/version 2, of a later/);
  await expect(load(text.slice(0, 500))).rejects.toThrow(/cut short/);
  await expect(load(text.replace('noiseDb', 'other'))).rejects.toThrow(/noiseDb is missing/);
});

test('a reference keeps a table, and the config may name its file before it is made', async () => {
  const { cwd, run } = bench({ 't.csv': 'frequency,offset\n100M,-40', 'c.yaml': 'calibration: own.json' });
  expect((await run(`calibrate ${COLD} --config c.yaml --table t.csv --out own.json`)).code).toBe(0);
  const [{ calibration }] = (await loadConfig({ file: join(cwd, 'c.yaml') })).receivers;
  expect([calibration.points, calibration.reference.spurs.length]).toEqual([[{ frequencyHz: 1e8, offsetDb: -40 }], 1]);
});

test.each([
  [`${COLD} --out ${HOT} --force`, /is not from "sdrmon calibrate"/],
  [`${COLD} --out x --gain auto`, /automatic gain/],
  [`${COLD} --out x --enr 15`, /--hot/],
])('calibrate %s is refused', async (line, message) => {
  const { code, stderr } = await bench().run(`calibrate ${line}`);
  expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
});
