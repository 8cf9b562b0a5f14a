import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DEFAULT_HISTORY } from '../../../core/model/history.ts';
import { openHistory } from '../../../server/history/history.ts';
import { decodeApd, decodeSpectrum, encodeApd, encodeSpectrum } from '../../../server/history/storage/codec.ts';
import { openDatabase } from '../../../server/history/storage/database.ts';
import { MIGRATIONS } from '../../../server/history/storage/migrations.ts';
import { Connection } from '../../../server/history/storage/sqlite.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { simulate } from './simulate.ts';
import { DAY, MINUTE } from './windows.ts';

const fixture = (version) => new URL(`format-${version}.sql`, import.meta.url);

function databaseOf(sql) {
  const folder = scratchFolder();
  const path = join(folder, 'history.sqlite');
  const db = new Connection(path);
  db.exec(sql);
  db.close();
  return { folder, path };
}

const formatOne = () => databaseOf(readFileSync(fixture(1), 'utf8'));

test('every format has its fixture', () => {
  expect(MIGRATIONS.map((_, k) => existsSync(fixture(k + 1)))).not.toContain(false);
});

test('a database of format 1 opens, with all its figures', () => {
  const history = simulate({}, formatOne().folder);
  expect(history.store.status()).toMatchObject({ state: 'storing', warning: null });
  expect(history.points({ stepMs: MINUTE }).map((point) => point.measuredSeconds)).toEqual([15, 5]);
  const { points, setups } = history.page({ stepMs: DAY });
  expect(setups).toMatchObject([{ source: 'RTL-SDR 1', tuning: { centerHz: 100e6, gainDb: 20 }, unit: 'dBFS' }]);
  expect(points).toMatchObject([
    {
      first: '2026-01-05T00:00:45.000Z',
      last: '2026-01-05T00:01:05.000Z',
      power: { value: expect.closeTo(10 * Math.log10(0.0055), 3) },
      peakDb: -10,
      noiseFloor: { value: -90 },
      quality: { droppedSamples: 12, clippedFraction: 0.001, flags: ['gap'] },
      channels: [{ name: 'Küste 16', occupancy: { value: 0.3 }, power: { value: -50 }, observedSeconds: 20 }],
      apd: { quantiles: [{ value: expect.closeTo(-30, 1) }, { value: expect.closeTo(-20, 1) }] },
      spectrum: { startHz: 99_000_500, stepHz: 2000, db: [-90, -72.97, -90, -90] },
    },
  ]);
  expect(points[0].spectrum.peakDb.map(Math.round)).toEqual([-90, -70, -90, -90]);
  expect(history.store.events({ limit: 10 })).toMatchObject([
    { id: 'burst', start: '2026-01-05T00:00:50.000Z', snrDb: 25, tags: ['over-mask'] },
    { id: 'carrier', durationSeconds: 19, open: false, tags: ['interrupted'] },
  ]);
});

test('a database of format 2 opens, with its doubtful time', () => {
  const [{ channels }] = simulate({}, databaseOf(readFileSync(fixture(2), 'utf8')).folder).points({ stepMs: DAY });
  expect(channels).toMatchObject([{ occupancy: { value: 0.3, high: expect.closeTo(0.8, 1) }, observedSeconds: 10 }]);
});

test('a released migration is never edited', () => {
  const schemaOf = (db) => {
    const statements = db.prepare('SELECT sql FROM sqlite_schema WHERE sql NOT NULL ORDER BY name').pluck().all();
    db.close();
    return statements.map((sql) => sql.replace(/\s+/g, ' '));
  };
  const fresh = openDatabase(join(scratchFolder(), 'fresh.sqlite'));
  expect(schemaOf(fresh)).toEqual(schemaOf(openDatabase(formatOne().path)));
});

test('migrations run once and in order, and one that fails leaves the database as it was', () => {
  const { path } = formatOne();
  const later = [...MIGRATIONS, 'ALTER TABLE events ADD COLUMN note TEXT', "UPDATE events SET note = 'kept ' || id"];
  expect(() => openDatabase(path, [...later, 'DROP TABLE events; NONSENSE'])).toThrow(/syntax/);
  openDatabase(path).close();
  openDatabase(path, later).close();
  const db = openDatabase(path, later);
  expect(db.readPragma('user_version')).toBe(later.length);
  expect(db.prepare('SELECT note FROM events ORDER BY id').pluck().all()).toEqual(['kept burst', 'kept carrier']);
  db.close();
});

test.each([
  [`${readFileSync(fixture(1), 'utf8')} PRAGMA user_version = 99;`, 'newer-database', /format is 99.*Upgrade/],
  ['CREATE TABLE places (url)', 'foreign-database', /another program/],
])('a database that is not ours to open is refused, and not touched (%#)', async (sql, code, message) => {
  const { folder, path } = databaseOf(sql);
  const before = readFileSync(path);
  const opening = openHistory({ dataDir: folder, settings: DEFAULT_HISTORY, log: console });
  await expect(opening).rejects.toMatchObject({ name: 'UsageError', code, message: expect.stringMatching(message) });
  expect(readFileSync(path).equals(before)).toBe(true);
});

test('histograms come back exactly, however sparse or large their counts', () => {
  const count = fc.oneof(fc.constant(0), fc.nat(200), fc.maxSafeNat());
  fc.assert(
    fc.property(fc.array(count, { maxLength: 300 }), count, fc.nat(32_000), (counts, zeros, firstBin) => {
      const apd = { tails: [], histogram: { zeros, firstBin, counts: Float64Array.from(counts) } };
      expect(decodeApd(encodeApd(apd))).toEqual(apd);
    }),
  );
});

test('a mean comes back exactly and a maximum within 0.02 dB, and any flipped bit is noticed', () => {
  fc.assert(
    fc.property(fc.double({ min: -300, max: 200, noNaN: true }), fc.nat(), (levelDb, bit) => {
      const trace = Float32Array.of(10 ** (levelDb / 10), 0, NaN);
      const blob = encodeSpectrum({
        seconds: 1,
        degreesOfFreedom: 3,
        mean: trace,
        standardError: trace,
        traces: { maxDb: trace },
        peak: null,
      });
      const {
        mean,
        traces: { maxDb: max },
      } = decodeSpectrum(blob);
      expect([...mean, max[1], max[2]]).toEqual([...trace, 0, NaN]);
      expect(Math.abs(10 * Math.log10(max[0]) - levelDb)).toBeLessThan(0.02);
      blob[(bit >> 3) % blob.length] ^= 1 << (bit & 7);
      expect(() => decodeSpectrum(blob)).toThrow();
    }),
  );
});
