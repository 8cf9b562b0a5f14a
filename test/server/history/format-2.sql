-- A history database as format 2 wrote it. Every later release must read it.
-- Never change this file: add another for a new format.
PRAGMA application_id = 1935962733;
PRAGMA user_version = 2;
CREATE TABLE clock (run_seconds REAL NOT NULL) STRICT;
CREATE TABLE series ( id INTEGER PRIMARY KEY AUTOINCREMENT, receiver TEXT NOT NULL, digest TEXT NOT NULL, setup TEXT NOT NULL, layout TEXT NOT NULL ) STRICT;
CREATE INDEX series_by_digest ON series (receiver, digest);
CREATE TABLE summaries ( id INTEGER PRIMARY KEY, series INTEGER NOT NULL, step_ms INTEGER NOT NULL, start_ms INTEGER NOT NULL, run_seconds REAL NOT NULL, first_ms REAL NOT NULL, last_ms REAL NOT NULL, seconds REAL NOT NULL, samples REAL NOT NULL, dropped_samples REAL NOT NULL, clipped_samples REAL NOT NULL, flags TEXT NOT NULL, figures BLOB NOT NULL, spectrum BLOB, apd BLOB , doubtful BLOB, loop_seconds REAL, levels BLOB) STRICT;
CREATE UNIQUE INDEX summaries_by_time ON summaries (step_ms, start_ms, series);
CREATE INDEX summaries_by_series ON summaries (series, last_ms);
CREATE INDEX summaries_by_age ON summaries (step_ms, run_seconds);
CREATE TABLE open_buckets ( step_ms INTEGER NOT NULL, start_ms INTEGER NOT NULL, series INTEGER NOT NULL, PRIMARY KEY (step_ms, start_ms, series) ) STRICT, WITHOUT ROWID;
CREATE TABLE events ( written INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, receiver TEXT NOT NULL, run_seconds REAL NOT NULL, start_ms INTEGER NOT NULL, offset_seconds REAL NOT NULL, duration_seconds REAL NOT NULL, low_hz REAL NOT NULL, high_hz REAL NOT NULL, peak_hz REAL, peak_db REAL, snr_db REAL, occupied_bandwidth_hz REAL, unit TEXT NOT NULL, open INTEGER NOT NULL, tags TEXT NOT NULL , emitter TEXT) STRICT;
CREATE INDEX events_by_start ON events (start_ms);
CREATE INDEX long_events ON events (start_ms) WHERE duration_seconds > 60;
CREATE INDEX open_events ON events (start_ms) WHERE open;
INSERT INTO clock VALUES (10);
INSERT INTO series VALUES (1, 'main', 'f833e3b2883ea3bfe7aae657558beef3', '{"source":"RTL-SDR 1","simulated":false,"tuning":{"centerHz":100000000,"sampleRateHz":1000,"gainDb":20},"unit":"dBFS","calibrationDb":null,"method":{"fftSize":1024,"taper":"hann","dc":"remove","thresholdDb":null,"marginDb":3,"falseOccupancy":0.0001}}', '{"startHz":99000000,"stepHz":1000,"binCount":4,"joinedBins":1,"channels":[{"name":"A","lowHz":99000000,"highHz":99012500,"thresholdDb":null}],"exceedances":[]}');
INSERT INTO summaries VALUES (1, 1, 10000, 1767571200000, 10, 1767571200000, 1767571210000, 10, 10000, 0, 0, '', X'0ad7233c000020416f12833aabaaaa1f00001041000020415f7089309983412d0000704100002041cdcccc3dabaaaa220000104100002041acc527370000000000001041000020419a99993e0000000000001041ef5fa7376371da18', X'000020410000104104005f70893077cc2b325f7089305f7089300000000000000000d9318733d931d931da591087', NULL, X'0000003f0000003f03dd35f0', NULL, NULL);
INSERT INTO open_buckets VALUES (60000, 1767571200000, 1);
INSERT INTO open_buckets VALUES (300000, 1767571200000, 1);
INSERT INTO open_buckets VALUES (900000, 1767571200000, 1);
INSERT INTO open_buckets VALUES (3600000, 1767571200000, 1);
INSERT INTO open_buckets VALUES (86400000, 1767571200000, 1);
