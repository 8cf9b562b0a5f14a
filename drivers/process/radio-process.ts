import { spawn, type ChildProcess } from 'node:child_process';
import type { Duplex } from 'node:stream';
import { SdrmonError, UsageError } from '../../core/errors.ts';
import { builtPath } from '../paths.ts';
import { deferred } from '../radio/deferred.ts';
import type { RadioKind, RadioReport } from '../radio/kind.ts';
import { encodePacket, packetReader, SOCKET_FD, type Command, type Report } from './wire.ts';

/** A limit for a hang. Opening takes about a second, or several on a busy Raspberry Pi. */
const ANSWER_MS = 30_000;
const EXIT_MS = 6000;
const STDERR_TAIL = 2000;

/** The daemon's side of a child process that runs a native driver, which can hang or abort without harm to the daemon. */
export class RadioProcess {
  readonly #child: ChildProcess;
  readonly #socket: Duplex;
  readonly #failure = deferred<never>();
  readonly #exit = deferred<boolean>();
  #isStopping = false;

  constructor(listener: (report: Report, bytes: Uint8Array) => void) {
    this.#child = spawn(process.execPath, [builtPath('drivers/child.js')], {
      stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
    });
    let stderr = '';
    this.#child.stderr?.on('data', (text: Buffer) => (stderr = (stderr + text.toString()).slice(-STDERR_TAIL)));
    this.#child.on('error', (error) => this.#ended(false, error.message));
    this.#child.on('close', (status, signal) => {
      const lastWords = stderr.split('\n').find((line) => /error|assert/i.test(line));
      this.#ended(
        status === 0,
        [signal ?? `exit status ${status ?? 'unknown'}`, lastWords?.trim()].filter(Boolean).join(': '),
      );
    });

    const read = packetReader<Report>((report, bytes) => {
      if (this.#isStopping) return;
      if (report.type !== 'failure') listener(report, bytes);
      else this.#failure.reject(new (report.isUsage ? UsageError : SdrmonError)(report.code, report.message));
    });
    this.#socket = this.#child.stdio[SOCKET_FD] as Duplex;
    // A broken socket means that the child has ended, and `close` tells how.
    this.#socket.on('error', () => undefined);
    this.#socket.on('data', (chunk: Buffer) => {
      try {
        read(chunk);
      } catch (error) {
        this.#failure.reject(error);
        void this.stop();
      }
    });
  }

  /** Rejects with what the child reported, or else with how it ended. */
  get failure(): Promise<never> {
    return this.#failure.promise;
  }

  /** Sends a command, and waits for whatever shows that it was carried out. */
  async ask<Answer>(command: Command, answer: Promise<Answer>): Promise<Answer> {
    const hung = new SdrmonError('usb-timeout', 'its USB process hangs. Unplug the radio and plug it in again.');
    const timer = setTimeout(() => this.#failure.reject(hung), ANSWER_MS);
    if (this.#socket.writable) this.#socket.write(encodePacket(command));
    return Promise.race([answer, this.failure]).finally(() => clearTimeout(timer));
  }

  /** Ends the child, by force if need be. Resolves with whether it wound up in good order. */
  async stop(): Promise<boolean> {
    this.#isStopping = true;
    this.#socket.end();
    // A process that is stuck in the kernel may outlast even this, so it is not waited for.
    const timer = setTimeout(() => {
      this.#child.kill('SIGKILL');
      this.#ended(false, 'it had to be killed');
    }, EXIT_MS);
    return this.#exit.promise.finally(() => clearTimeout(timer));
  }

  #ended(isOrderly: boolean, how: string): void {
    this.#failure.reject(new SdrmonError('usb-crash', `its USB process ended (${how}).`));
    this.#exit.resolve(isOrderly);
  }
}

/** Gives one command to a process of its own, and resolves with its first report. */
export function askOnce(command: Command): Promise<Report> {
  const answer = deferred<Report>();
  const child = new RadioProcess(answer.resolve);
  return child.ask(command, answer.promise).finally(() => child.stop());
}

/** Lists the radios that are plugged in. With `probe`, each is opened for a moment and its faults are diagnosed. */
export async function listRadios(kinds: RadioKind[], probe: boolean, address?: string): Promise<RadioReport[]> {
  const report = await askOnce({ type: 'survey', kinds: kinds.map(({ name }) => name), probe, address });
  return report.type === 'radios' ? report.radios : [];
}
