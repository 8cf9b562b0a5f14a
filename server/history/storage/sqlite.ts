import { createRequire } from 'node:module';
import type * as Binding from '@photostructure/sqlite';
import { messageOf, UsageError } from '../../../core/errors.ts';

const NAMED_PARAMETER = /(?<![\w']):([a-z]\w*)/gi;
/** For a query of several rows, the port gives only the message. */
const FAULTS = [
  { code: 'SQLITE_BUSY', number: 5, message: 'database is locked' },
  { code: 'SQLITE_READONLY', number: 8, message: 'attempt to write a readonly database' },
  { code: 'SQLITE_CORRUPT', number: 11, message: 'database disk image is malformed' },
  { code: 'SQLITE_FULL', number: 13, message: 'database or disk is full' },
  { code: 'SQLITE_NOTADB', number: 26, message: 'file is not a database' },
];

/** Node's own SQLite where it has all that is used here, from 22.16, and else a port of it that comes prebuilt. */
function loadBinding(): typeof Binding {
  const { emitWarning } = process as { emitWarning: unknown };
  // Node 22 calls it experimental, in a line that would break a log of JSON.
  process.emitWarning = () => undefined;
  try {
    const own = process.getBuiltinModule('node:sqlite') as typeof Binding | undefined;
    if (own && 'setReturnArrays' in own.StatementSync.prototype) return own;
    return createRequire(import.meta.url)('@photostructure/sqlite') as typeof Binding;
  } catch (cause) {
    const machine = `${process.platform} ${process.arch} (${messageOf(cause).split('\n')[0]})`;
    const remedy = 'Use Node 22.16 or later, which has its own, or give --no-disk.';
    throw new UsageError('no-sqlite', `SQLite cannot be loaded on ${machine}. ${remedy}`, { cause });
  } finally {
    Object.assign(process, { emitWarning });
  }
}

/** A list for `?` parameters, or one object for `:name` parameters, of which further keys are ignored. */
type Arguments<Values> = Values extends unknown[] ? Values : [Values];

/** Values cross to the binding and back as arrays, which it handles much faster than objects. */
class Statement<Values, Row> {
  readonly #native: Binding.StatementSyncInstance;
  readonly #names: string[] = [];
  #toRow: (values: unknown[]) => unknown;

  constructor(db: Binding.DatabaseSyncInstance, sql: string) {
    const numberOf = (name: string): number => this.#names.indexOf(name) + 1 || this.#names.push(name);
    this.#native = db.prepare(sql.replace(NAMED_PARAMETER, (_, name: string) => `?${numberOf(name)}`));
    this.#native.setReturnArrays(true);
    const columns = this.#native.columns().map(({ name }) => name);
    this.#toRow = (values) => {
      const row: Record<string, unknown> = {};
      for (let k = 0; k < columns.length; k++) row[columns[k]] = values[k];
      return row;
    };
  }

  /** Makes each row its first value. */
  pluck(): this {
    this.#toRow = (values) => values[0];
    return this;
  }

  run(...values: Arguments<Values>): { changes: number; lastInsertRowid: number | bigint } {
    return this.#native.run(...this.#inOrder(values));
  }

  get(...values: Arguments<Values>): Row | undefined {
    const found = this.#native.get(...this.#inOrder(values)) as unknown[] | undefined;
    return found && (this.#toRow(found) as Row);
  }

  all(...values: Arguments<Values>): Row[] {
    return (this.#native.all(...this.#inOrder(values)) as unknown[][]).map(this.#toRow) as Row[];
  }

  #inOrder(values: unknown[]): unknown[] {
    return this.#names.length === 0 ? values : this.#names.map((name) => (values[0] as Record<string, unknown>)[name]);
  }
}

/** An open database. Nothing else knows the binding. */
export class Connection {
  readonly path: string;
  readonly #db: Binding.DatabaseSyncInstance;
  /** A statement's memory is freed only when it is collected, so none is prepared twice. */
  readonly #pragmas = new Map<string, Statement<[], unknown>>();

  constructor(path: string, busyWaitMs = 0, { readOnly = false } = {}) {
    this.path = path;
    this.#db = new (loadBinding().DatabaseSync)(path, { timeout: busyWaitMs, readOnly });
  }

  get inTransaction(): boolean {
    return this.#db.isTransaction;
  }

  exec(sql: string): void {
    this.#db.exec(sql);
  }

  prepare<Values extends object = unknown[], Row = unknown>(sql: string): Statement<Values, Row> {
    return new Statement(this.#db, sql);
  }

  readPragma(name: string): number {
    const statement = this.#pragmas.get(name) ?? this.prepare<[]>(`PRAGMA ${name}`).pluck();
    this.#pragmas.set(name, statement);
    return statement.get() as number;
  }

  /** Commits what the action did, or nothing if it throws. */
  transact<Result>(action: () => Result): Result {
    this.exec('BEGIN');
    try {
      const result = action();
      this.exec('COMMIT');
      return result;
    } finally {
      if (this.inTransaction) this.exec('ROLLBACK');
    }
  }

  /** The port keeps the file open until its statements are collected, so what closing would do is done here. */
  close(): void {
    if (!this.#db.isOpen) return;
    try {
      if (this.inTransaction) this.exec('ROLLBACK');
      this.exec('PRAGMA wal_checkpoint(TRUNCATE)');
    } catch {
      // On a full or failing disk the log stays, and the next opening reads it.
    }
    this.#db.close();
  }
}

/** Such as `SQLITE_FULL`, or the system's `ENOSPC`. */
export function errorCode(error: unknown): string {
  const { errcode = 0, code = '', message } = (error ?? {}) as { errcode?: number; code?: string; message?: string };
  return FAULTS.find((fault) => fault.number === (errcode & 0xff) || fault.message === message)?.code ?? code;
}
