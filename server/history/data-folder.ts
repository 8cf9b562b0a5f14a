import { mkdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { isAbsolute, join, resolve } from 'node:path';
import { messageOf, UsageError } from '../../core/errors.ts';
import { Connection, errorCode } from './storage/sqlite.ts';

export interface DataFolderLock {
  release(): void;
}

/** A connection that is collected as garbage lets go of its lock. */
const held = new Set<Connection>();

/**
 * Creates the folder if need be, and claims it for this daemon. The claim is the operating system's own file lock,
 * taken through SQLite: it ends with the process, however that dies, and holds between containers that share a volume.
 */
export function lockDataFolder(dataDir: string): DataFolderLock {
  let lock: Connection | undefined;
  try {
    mkdirSync(dataDir, { recursive: true });
    lock = new Connection(join(dataDir, 'lock'));
    lock.exec('PRAGMA journal_mode = MEMORY');
    lock.exec('BEGIN EXCLUSIVE');
    // SQLite opens a file that it may not write as read-only, and then takes no lock. Only a write shows that.
    lock.exec('PRAGMA user_version = 1');
  } catch (cause) {
    lock?.close();
    throw cause instanceof UsageError ? cause : refusal(dataDir, cause);
  }
  const connection = lock;
  held.add(connection);
  return {
    release() {
      held.delete(connection);
      connection.close();
    },
  };
}

function refusal(dataDir: string, cause: unknown): UsageError {
  const code = errorCode(cause);
  if (code === 'SQLITE_BUSY') {
    const message = `Another sdrmon is using the data folder ${dataDir}. Stop it, or give this one its own --data-dir.`;
    return new UsageError('data-folder-in-use', message, { cause });
  }
  const remedy = code === 'SQLITE_NOTADB' ? 'Move the file "lock" out of it' : 'Make it and its file "lock" writable';
  const message = `The data folder ${dataDir} cannot be used (${messageOf(cause)}). ${remedy}, or name another with --data-dir.`;
  return new UsageError('data-folder-unusable', message, { cause });
}

/** The folder that was named, or else the user's own. */
export function dataDirOf(named: string | undefined): string {
  const dataHome = process.env.XDG_DATA_HOME ?? '';
  return resolve(named ?? join(isAbsolute(dataHome) ? dataHome : join(homedir(), '.local', 'share'), 'sdrmon'));
}
