import type { PreparedReceiver } from '../config/prepare-receiver.ts';
import { splitSettings } from '../pipeline/settings.ts';
import type { Band } from './band.ts';
import { SharedRadio } from './shared-radio.ts';

/** The radios that bands share. */
export class SharedRadios {
  readonly #radios = new Map<number, SharedRadio>();

  /** What a receiver takes in place of its own source, if it is a band. */
  lendTo({ name, band, source, settings }: PreparedReceiver): { source: Band; turns: Band } | undefined {
    if (!band) return undefined;
    const radio = this.#radios.get(band.radio) ?? new SharedRadio(source);
    this.#radios.set(band.radio, radio);
    const own = radio.add(name, band.schedule, splitSettings(settings).radio);
    return { source: own, turns: own };
  }

  /** After the receivers, which the first turn must find there. */
  start(): void {
    for (const radio of this.#radios.values()) radio.start();
  }

  async stop(): Promise<void> {
    await Promise.all([...this.#radios.values()].map((radio) => radio.stop()));
  }
}
