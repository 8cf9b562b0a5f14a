import { messageOf, SdrmonError, UsageError } from '../../core/errors.ts';
import type { RadioSettings } from '../../core/model/radio-settings.ts';
import type { SourceInfo } from '../../core/model/receiver.ts';
import { deferred, type Deferred } from '../radio/deferred.ts';
import type { Identity, NativeDriver } from '../radio/kind.ts';
import type { SampleSink, Source, Stream } from '../source.ts';
import { askOnce, RadioProcess } from './radio-process.ts';
import type { Command } from './wire.ts';

/** A radio with a native driver. Each opening runs in a process of its own. */
export class ProcessSource implements Source {
  readonly #kind: SourceInfo['kind'];
  readonly #driver: NativeDriver;
  readonly #warn?: (warning: string) => void;
  #identity: Identity;

  constructor(kind: SourceInfo['kind'], driver: NativeDriver, address?: string, warn?: (warning: string) => void) {
    this.#warn = warn;
    this.#kind = kind;
    this.#driver = driver;
    this.#identity = { label: driver.describe(address), address };
  }

  get info(): SourceInfo {
    const { label, model } = this.#identity;
    return { kind: this.#kind, label, simulated: false, ...this.#driver.abilities(model) };
  }

  check(settings: RadioSettings): void {
    this.#driver.check(settings, this.#identity.model, this.#identity.label);
  }

  async open(settings: RadioSettings, sink: SampleSink): Promise<Stream> {
    const awaitingBegin: Deferred<void>[] = [];
    let mayPowerAntenna = false;
    const child = new RadioProcess((report, bytes) => {
      if (report.type === 'samples') sink.offer(bytes);
      else if (report.type === 'hop') sink.offerHop(report.hop, bytes);
      else if (report.type === 'skip') sink.skip(report.sampleCount, report.certainty);
      else if (report.type === 'identity') this.#learn(report.identity);
      else if (report.type === 'begin') {
        mayPowerAntenna ||= report.capture.tuning.biasTee === true;
        sink.begin(report.capture);
        awaitingBegin.shift()?.resolve();
      }
    });
    const apply = async (command: Command & { settings: RadioSettings }): Promise<void> => {
      mayPowerAntenna ||= command.settings.biasTee === true;
      const begun = deferred();
      awaitingBegin.push(begun);
      await child.ask(command, begun.promise).catch((error: unknown) => Promise.reject(this.#named(error)));
    };

    const end = deferred();
    let closing: Promise<void> | undefined;
    const close = (): Promise<void> =>
      (closing ??= child.stop().then(async (isOrderly) => {
        if (!isOrderly && mayPowerAntenna) await this.#park();
        end.resolve();
      }));
    child.failure.catch((error: unknown) => {
      if (!closing) end.reject(this.#named(error));
    });

    try {
      await apply({ type: 'open', kind: this.#kind, address: this.#identity.address, settings });
    } catch (error) {
      await close();
      throw error;
    }
    return { done: end.promise, retune: (next) => apply({ type: 'retune', settings: next }), close };
  }

  /** A process that was killed has left the bias tee on, so another is sent to switch it off. */
  async #park(): Promise<void> {
    const park = () => askOnce({ type: 'park', kind: this.#kind, address: this.#identity.address });
    // The first may find the radio still claimed: the kernel takes a moment to clear up after a process.
    await park()
      .catch(park)
      .catch((error: unknown) => {
        this.#warn?.(`${this.#identity.label}: its bias tee may still be on, since ${messageOf(error)}`);
      });
  }

  #learn(identity: Identity): void {
    if (identity.warning && identity.warning !== this.#identity.warning)
      this.#warn?.(`${identity.label}: ${identity.warning}`);
    this.#identity = { ...this.#identity, ...identity };
  }

  /** Puts the radio's name before a reason. */
  #named(error: unknown): Error {
    if (!(error instanceof SdrmonError)) return error as Error;
    if (error.message.startsWith(this.#identity.label)) return error;
    const Kind = error instanceof UsageError ? UsageError : SdrmonError;
    return new Kind(error.code, `${this.#identity.label}: ${error.message}`, { cause: error });
  }
}
