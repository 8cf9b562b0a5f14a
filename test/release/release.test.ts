// The two promises: what release 0.1.0 stored opens whole, and what it offered to programs is still offered.
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import * as library from '../../core/index.ts';
import { runCli, serve } from '../support/daemon.ts';
import { ROOT } from '../support/requirements.ts';
import { ask, departures } from './answers.ts';
import { breaches, describeMetrics, describeSurface, readSurface } from './surface.ts';

const read = (name) => readFileSync(join(import.meta.dirname, name), 'utf8');
const answers = read('answers.jsonl')
  .trimEnd()
  .split('\n')
  .map((line) => JSON.parse(line));
const released = [...readSurface(read('surface.tsv'))];
const isMetric = ([name]) => name.startsWith('metric ');

let cwd, daemon;
const start = async () => (daemon = await serve(['-c', 'sdrmon.yaml'], { cwd }));

beforeAll(async () => {
  cwd = mkdtempSync(join(tmpdir(), 'sdrmon-test-'));
  cpSync(join(import.meta.dirname, 'stored'), cwd, { recursive: true });
  await start();
});

afterAll(async () => {
  await daemon?.stop();
  rmSync(cwd, { recursive: true });
});

describe('compatibility', () => {
  test('every command, flag, config key, route, field and export is still offered', async () => {
    const offered = await describeSurface(ROOT, daemon.url, cwd);
    expect(breaches(new Map(released.filter((entry) => !isMetric(entry))), offered)).toEqual([]);
  });

  test('every metric keeps its type and its labels', async () => {
    const metrics = new Map(released.filter(isMetric));
    // Some are there only once a window has closed, or an event has been heard.
    await expect.poll(async () => breaches(metrics, await describeMetrics(daemon.url)), { interval: 250 }).toEqual([]);
  });

  test('the library takes the arguments that it took', () => {
    const powers = [1.2, 0.9, 1.1, 1.4, 0.8, 1, 1.3, 0.9];
    const options = { sampleRateHz: 1e3, centerHz: 1e6, windowSeconds: 1, fftSize: 64, taper: 'flat-top', overlap: 0 };
    const more = { dc: 'keep', confidence: 0.9, sampling: 'uniform', periodSeconds: 0.1, seed: 2 };
    const windows = library.analyseIq(new Int8Array(4000).fill(64), { ...options, ...more });
    expect(windows).toMatchObject([0, 1].map((offsetSeconds) => ({ offsetSeconds, centerHz: 1e6, confidence: 0.9 })));
    expect(library.estimateMeanPower(powers, 0.9).value).toBeCloseTo(1.075);
    expect(library.estimateQuantile(powers, 0.3, 0.9).value).toBeCloseTo(1.2, 1);
    expect(library.estimateOccupancy([true, false, false, false], 0.9).value).toBe(0.25);
    expect(library.estimateCorrelationSamples([2, 2, 2])).toBeNull();
    expect(library.estimateToDb({ value: 10, low: 1, high: null })).toEqual({ value: 10, low: 0, high: null });
    expect(library.quantileRanks(2000, 0.5, 0.9)).toEqual({ low: 963, high: 1037 });
    expect(library.rayleighAbscissa(Math.exp(-1))).toBeCloseTo(0);
    expect(new library.UsageError('code', 'text')).toBeInstanceOf(library.SdrmonError);
  });
});

describe('stored data', () => {
  test('its recording is analysed', async () => {
    const [, { id, centerHz, durationSeconds }] = answers.find(([, answer]) => answer.note);
    const { stdout } = await runCli(['analyze', '--json', `data/recordings/${id}.sigmf-meta`], { cwd });
    expect(JSON.parse(stdout)).toMatchObject({ centerHz, durationSeconds });
  });

  test.for(['at the first start', 'after a restart'])('%s, it gives the answers that it gave', async () => {
    const found = [];
    for (const [path, answer] of answers) found.push(...departures(answer, await ask(daemon.url, path), path));
    expect(found).toEqual([]);
    expect(await daemon.stop()).toMatchObject({ code: 0 });
    expect(readdirSync(join(cwd, 'data')).join()).not.toMatch(/damaged|unreadable/);
    await start();
  });
});

describe('the comparisons notice', () => {
  test.for([
    ['a\tnumber', 'b\tnumber', 'a is gone'],
    ['a\t"on"\t"off"', 'a\t"on"\t"auto"', 'a is no longer "off"'],
    ['a\na.b', 'a\na.b\tneeded', 'a.b must now be given'],
    ['a\na.b\tneeded', 'a\na.b\na.c\na.c.d\tneeded', undefined],
  ])('a surface that was %j and is %j', ([before, after, breach]) => {
    expect(breaches(readSurface(before), readSurface(after))).toEqual(breach ? [breach] : []);
  });

  test.for([
    [{ a: [{ b: 1.01 }] }, ['.a.0.b was 1, and is 1.01']],
    [{ a: [{}] }, ['.a.0.b was 1, and is undefined']],
    [{ a: [] }, ['.a had 1 items, and has 0']],
    [{ a: [{ b: 1, c: 2 }] }, []],
  ])('an answer that became %j', ([answer, expected]) => {
    expect(departures({ a: [{ b: 1 }] }, answer)).toEqual(expected);
  });

  test.for(['power', 'occupancy', 'quantiles.0'])('a bound of %s that moved far', (path) => {
    expect(departures({ value: 0.5, low: 0.4, high: 0.6 }, { value: 0.5, low: 0.4, high: 0.9 }, path)).toHaveLength(1);
  });
});
