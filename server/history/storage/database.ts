import { existsSync, renameSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { UsageError } from '../../../core/errors.ts';
import { MIGRATIONS } from './migrations.ts';
import { Connection, errorCode } from './sqlite.ts';

export const DATABASE_NAME = 'history.sqlite';
/** "sdrm", in the header field that tells one program's SQLite files from another's. */
const APPLICATION_ID = 0x7364726d;
const CACHE_KIBIBYTES = 4096;
const BUSY_WAIT_MS = 1000;
/** What the write-ahead log is cut back to. SQLite folds it into the database at about this size. */
export const LOG_BYTES = 4_200_000;

/** Opens or creates a database and brings it up to date. Throws a UsageError, and changes nothing, if it is not ours to open. */
export function openDatabase(path: string, migrations: readonly string[] = MIGRATIONS): Connection {
  const db = new Connection(path, BUSY_WAIT_MS);
  try {
    const version = checkedVersion(db, migrations.length);
    if (version === 0) db.exec('PRAGMA auto_vacuum = INCREMENTAL');
    db.exec('PRAGMA journal_mode = WAL');
    // Commits are rare, so each can afford to outlast a power cut too.
    db.exec('PRAGMA synchronous = FULL');
    db.exec(`PRAGMA journal_size_limit = ${LOG_BYTES}`);
    db.exec(`PRAGMA cache_size = -${CACHE_KIBIBYTES}`);
    if (version < migrations.length) db.transact(() => migrate(db, migrations, version));
    return db;
  } catch (error) {
    db.close();
    throw error;
  }
}

/** Changes nothing, and may be done beside a daemon. One of an older format is migrated in a copy, in `scratchFolder`. */
export function openToRead(path: string, scratchFolder: string): Connection {
  const db = new Connection(path, BUSY_WAIT_MS, { readOnly: true });
  const copy = join(scratchFolder, DATABASE_NAME);
  let isCurrent = false;
  try {
    isCurrent = checkedVersion(db, MIGRATIONS.length) === MIGRATIONS.length;
    if (!isCurrent) db.prepare<[string]>('VACUUM INTO ?').run(copy);
  } finally {
    if (!isCurrent) db.close();
  }
  return isCurrent ? db : openDatabase(copy);
}

function checkedVersion(db: Connection, knownVersion: number): number {
  const isEmpty = db.prepare('SELECT 1 FROM sqlite_schema').get() === undefined;
  if (isEmpty) return 0;
  const elsewhere = 'or name another folder with --data-dir';
  if (db.readPragma('application_id') !== APPLICATION_ID) {
    throw new UsageError('foreign-database', `${db.path} is another program's database. Move it, ${elsewhere}.`);
  }
  const version = db.readPragma('user_version');
  if (version <= knownVersion) return version;
  const versions = `its format is ${version}, and this release reads up to ${knownVersion}`;
  throw new UsageError('newer-database', `${db.path} is from a newer sdrmon: ${versions}. Upgrade, ${elsewhere}.`);
}

function migrate(db: Connection, migrations: readonly string[], version: number): void {
  for (const migration of migrations.slice(version)) db.exec(migration);
  db.exec(`PRAGMA application_id = ${APPLICATION_ID}`);
  db.exec(`PRAGMA user_version = ${migrations.length}`);
}

export function isCorruption(error: unknown): boolean {
  return /^SQLITE_(CORRUPT|NOTADB)/.test(errorCode(error));
}

/** Renames a closed database, with its log, to a name that is not taken. Returns the new path. */
export function setAside(path: string): string {
  const stem = `${path}.damaged-${new Date().toISOString().replace(/[-:]|\.\d+/g, '')}`;
  let target = stem;
  for (let copy = 2; existsSync(target); copy++) target = `${stem}-${copy}`;
  rmSync(`${path}-shm`, { force: true });
  if (statSync(`${path}-wal`, { throwIfNoEntry: false })?.size === 0) rmSync(`${path}-wal`);
  for (const suffix of ['-wal', '']) {
    if (existsSync(path + suffix)) renameSync(path + suffix, target + suffix);
  }
  return target;
}
