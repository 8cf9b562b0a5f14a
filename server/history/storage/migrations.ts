/**
 * Entry k takes a database from version k to version k + 1. Released entries never change: add one at the end.
 *
 * `run_seconds` is the value of `clock` when a row was written. That clock counts the time for which daemons have run
 * on this database, and retention goes by it, so that a wall clock which is years out cannot delete anything.
 */
export const MIGRATIONS: readonly string[] = [
  `
  CREATE TABLE clock (run_seconds REAL NOT NULL) STRICT;
  INSERT INTO clock VALUES (0);

  CREATE TABLE series (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    receiver TEXT NOT NULL,
    digest TEXT NOT NULL,
    setup TEXT NOT NULL,
    layout TEXT NOT NULL
  ) STRICT;
  CREATE INDEX series_by_digest ON series (receiver, digest);

  CREATE TABLE summaries (
    id INTEGER PRIMARY KEY,
    series INTEGER NOT NULL,
    step_ms INTEGER NOT NULL,
    start_ms INTEGER NOT NULL,
    run_seconds REAL NOT NULL,
    first_ms REAL NOT NULL,
    last_ms REAL NOT NULL,
    seconds REAL NOT NULL,
    samples REAL NOT NULL,
    dropped_samples REAL NOT NULL,
    clipped_samples REAL NOT NULL,
    flags TEXT NOT NULL,
    figures BLOB NOT NULL,
    spectrum BLOB,
    apd BLOB
  ) STRICT;
  CREATE UNIQUE INDEX summaries_by_time ON summaries (step_ms, start_ms, series);
  CREATE INDEX summaries_by_series ON summaries (series, last_ms);
  CREATE INDEX summaries_by_age ON summaries (step_ms, run_seconds);

  CREATE TABLE open_buckets (
    step_ms INTEGER NOT NULL,
    start_ms INTEGER NOT NULL,
    series INTEGER NOT NULL,
    PRIMARY KEY (step_ms, start_ms, series)
  ) STRICT, WITHOUT ROWID;

  CREATE TABLE events (
    written INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    receiver TEXT NOT NULL,
    run_seconds REAL NOT NULL,
    start_ms INTEGER NOT NULL,
    offset_seconds REAL NOT NULL,
    duration_seconds REAL NOT NULL,
    low_hz REAL NOT NULL,
    high_hz REAL NOT NULL,
    peak_hz REAL,
    peak_db REAL,
    snr_db REAL,
    occupied_bandwidth_hz REAL,
    unit TEXT NOT NULL,
    open INTEGER NOT NULL,
    tags TEXT NOT NULL
  ) STRICT;
  CREATE INDEX events_by_start ON events (start_ms);
  CREATE INDEX long_events ON events (start_ms) WHERE duration_seconds > 60;
  CREATE INDEX open_events ON events (start_ms) WHERE open;
  `,
  `
  ALTER TABLE summaries ADD COLUMN doubtful BLOB;
  ALTER TABLE summaries ADD COLUMN loop_seconds REAL;
  ALTER TABLE summaries ADD COLUMN levels BLOB;
  ALTER TABLE events ADD COLUMN emitter TEXT;
  `,
];
