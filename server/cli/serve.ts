import { isatty } from 'node:tty';
import { Command } from 'commander';
import { RADIO_USAGE } from '../../drivers/registry.ts';
import type { Config } from '../config/config.ts';
import type { Daemon } from '../daemon.ts';
import { LineWriter } from '../logging/line-writer.ts';
import { VERSION } from '../version.ts';
import { keepReturningMemory } from './heap.ts';
import { ACCESS_FLAGS, addFlags, ANALYSIS_FLAGS, DAEMON_FLAGS, DETECTION_FLAGS } from './options.ts';
import { INPUT_FLAGS, RADIO_FLAGS, readConfig, SWEEP_FLAGS } from './options.ts';
import { printable } from './output.ts';

const [STDOUT, STDERR] = [1, 2];
const STOP_SIGNALS = ['SIGTERM', 'SIGINT', 'SIGHUP'] as const;
/** Docker and systemd kill a process that takes much longer. */
const SHUTDOWN_LIMIT_MS = 25_000;
const FLUSH_LIMIT_MS = 2000;

export function serveCommand(): Command {
  const command = new Command('serve')
    .description('monitor a source, and serve the dashboard, the API and the metrics')
    .argument('[source]', `${RADIO_USAGE}, a recording, a sweep log, - for stdin, demo, or auto (the default)`)
    .action(async (source?: string) => serve(await readConfig(command, source)));
  return addServeFlags(command);
}

export function addServeFlags(command: Command): Command {
  addFlags(command, DAEMON_FLAGS);
  addFlags(command, ACCESS_FLAGS, 'Access:');
  addFlags(command, [...RADIO_FLAGS, ...SWEEP_FLAGS, ...INPUT_FLAGS], 'Source:');
  addFlags(command, ANALYSIS_FLAGS, 'Analysis:');
  return addFlags(command, DETECTION_FLAGS, 'Channels and events:');
}

async function serve(config: Config): Promise<void> {
  const [{ createLog }, { startDaemon }] = await Promise.all([
    import('../logging/create-log.ts'),
    import('../daemon.ts'),
  ]);
  const stdout = new LineWriter(STDOUT);
  const stderr = new LineWriter(STDERR, (lines) => log.warn({ lines }, 'log lines were lost while stderr was blocked'));
  const log = createLog({
    level: config.logLevel,
    format: config.logFormat === 'auto' ? (isatty(STDERR) ? 'text' : 'json') : config.logFormat,
    secrets: [config.token, config.readToken, config.webhook?.url, config.webhook?.token].filter(
      (secret) => secret != null,
    ),
    write: (line) => stderr.write(line),
  });

  // The handlers stay: under npm, one Ctrl-C arrives twice, and the second must not cut the shutdown short.
  const stopped = new Promise<{ signal: string } | { err: unknown }>((resolve) => {
    for (const signal of STOP_SIGNALS) process.on(signal, () => resolve({ signal }));
    process.on('uncaughtException', (err) => resolve({ err }));
  });
  const daemon = await startDaemon(config, log);
  log.info({ version: VERSION, url: daemon.url, dataDir: daemon.dataDir }, 'listening');
  stdout.write(greeting(daemon));
  void keepReturningMemory();

  const cause = await stopped;
  if ('err' in cause) log.error(cause, 'stopping after an internal error');
  else log.info(cause, 'stopping');
  const overdue = new Promise<false>((resolve) => setTimeout(resolve, SHUTDOWN_LIMIT_MS, false));
  const isClean = await Promise.race([daemon.close(), overdue]);
  log.flush();
  if (isClean) log.info({}, 'stopped');
  else log.error({}, 'stopped without finishing the shutdown');

  await Promise.all([stdout.flush(FLUSH_LIMIT_MS), stderr.flush(FLUSH_LIMIT_MS)]);
  // Node's exit waits for a write that may never end. All is stored by now, so a signal may end the process instead.
  if (stdout.isStuck || stderr.isStuck) process.removeAllListeners('SIGTERM').kill(process.pid, 'SIGTERM');
  process.exit(isClean && !('err' in cause) ? 0 : 1);
}

function greeting({ url, receivers }: Daemon): string {
  const sources = receivers.map((receiver) => `  ${receiver.name}: ${printable(receiver.status().source.label)}\n`);
  return `The dashboard is at ${url}\n${sources.join('')}`;
}
