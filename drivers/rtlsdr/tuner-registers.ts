import type { Demodulator } from './demodulator.ts';

const REGISTERS = 32;
const MAX_BURST = 7;

const reversed = (byte: number): number =>
  [0, 1, 2, 3, 4, 5, 6, 7].reduce((bits, k) => (bits << 1) | ((byte >> k) & 1), 0);

/** An R82xx's registers, which cannot be read back. Changes are gathered, and sent in as few requests as will do. */
export class TunerRegisters {
  readonly #bus: Demodulator;
  readonly #address: number;
  readonly #wanted = new Uint8Array(REGISTERS);
  readonly #unsent = new Set<number>();

  constructor(bus: Demodulator, address: number) {
    this.#bus = bus;
    this.#address = address;
  }

  /** Sets adjoining registers, which are sent whatever they are thought to hold. */
  load(first: number, bytes: number[]): void {
    this.#wanted.set(bytes, first);
    for (const k of bytes.keys()) this.#unsent.add(first + k);
  }

  set(register: number, value: number, mask = 0xff): void {
    const byte = (this.#wanted[register] & ~mask) | (value & mask);
    if (byte !== this.#wanted[register]) this.load(register, [byte]);
  }

  /** In ascending order. What a failure leaves unsent goes out with the next call. */
  async send(): Promise<void> {
    while (this.#unsent.size > 0) {
      const first = Math.min(...this.#unsent);
      const burst = [...this.#unsent].filter((register) => register < first + MAX_BURST);
      await this.#bus.writeI2c(this.#address, first, this.#wanted.subarray(first, Math.max(...burst) + 1));
      for (const register of burst) this.#unsent.delete(register);
    }
  }

  /** One write after another, for a sequence whose order matters. */
  async step(...writes: [register: number, value: number, mask?: number][]): Promise<void> {
    for (const write of writes) {
      this.set(...write);
      await this.send();
    }
  }

  /** The chip sends each byte with its bits reversed. */
  async readStatus(): Promise<{ isLocked: boolean; vcoFineTune: number; filterCode: number }> {
    const status = (await this.#bus.readI2c(this.#address, 0, 5)).map(reversed);
    return { isLocked: (status[2] & 0x40) !== 0, vcoFineTune: (status[4] >> 4) & 3, filterCode: status[4] & 15 };
  }
}
