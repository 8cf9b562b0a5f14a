import type { UsbHandle } from '../usb/device.ts';
import { FIR_BYTES } from './fir.ts';
import { CRYSTAL_HZ, resamplerRatio } from './resampler.ts';

/** Where a request goes. The demodulator's own pages are 0 to 15. */
const BLOCKS = { usb: 0x100, system: 0x200, i2c: 0x600 };
const WRITE = 0x10;
const GPIO = { level: 0x3001, isOutput: 0x3003, isInput: 0x3004 };
const POWER = 0x3000;
const ENDPOINT_CONTROL = 0x2148;
/** In page 1, register 1. */
const CONTROL = { run: 0x10, reset: 0x14, repeatI2c: 0x18 };

type Write = [page: number, register: number, ...bytes: number[]];

/** Turns the television receiver into a plain sampler. */
const SAMPLER_MODE: Write[] = [
  [1, 0x16, 0, 0], // No shift of the band.
  [1, 0x18, 0],
  ...FIR_BYTES.map((byte, k): Write => [1, 0x1c + k, byte]),
  [1, 0x93, 0xf0], // The television decoder's state machine is held.
  [1, 0x94, 0x0f],
  [1, 0x11, 0], // No control loops for the gain.
  [1, 0x04, 0],
  [0, 0x61, 0x60], // No filtering of packets.
  [0, 0x0d, 0x83], // No clock on the test pin.
  [1, 0xb1, 0x1a], // A real IF, with DC cancelled,
  [0, 0x08, 0x4d], // on one converter.
  [1, 0x3e, 0], // Another program may have left a correction of the rate.
  [1, 0x3f, 0],
];

/** The RTL2832U: converter, down-converter and USB bridge. Frequencies here take the crystal to be true. */
export class Demodulator {
  readonly #usb: UsbHandle;
  readonly #outputs = new Set<number>();
  #gpioLevels: number | null = null;
  #ifWord: number | null = null;

  constructor(usb: UsbHandle) {
    this.#usb = usb;
  }

  async powerUp(): Promise<void> {
    await this.#set('usb', 0x2000, 0x09);
    await this.#set('usb', 0x2158, 0x00, 0x02); // Packets of 512 bytes.
    await this.#set('usb', ENDPOINT_CONTROL, 0x10, 0x02);
    await this.#set('system', 0x300b, 0x22);
    await this.#set('system', POWER, 0xe8);
  }

  powerDown(): Promise<void> {
    return this.#set('system', POWER, 0x20);
  }

  async becomeSampler(): Promise<void> {
    await this.#reset();
    for (const write of SAMPLER_MODE) await this.#write(...write);
  }

  /** The tuner's IF arrives mirrored, on the I converter. An antenna may be wired straight to either converter. */
  async selectInput(input: 'tuner' | 'i' | 'q', hasDigitalAgc: boolean): Promise<void> {
    await this.#write(1, 0x15, Number(input === 'tuner'));
    await this.#write(0, 0x06, input === 'q' ? 0x90 : 0x80);
    await this.#write(0, 0x19, hasDigitalAgc ? 0x25 : 0x05);
  }

  /** Chooses the frequency at the converter that becomes 0 Hz. Returns what its 22 bits make of that. */
  async setIf(ifHz: number): Promise<number> {
    const steps = Math.floor((ifHz * 2 ** 22) / CRYSTAL_HZ);
    const word = -steps & 0x3fffff;
    if (word !== this.#ifWord) await this.#write(1, 0x19, word >> 16, word >> 8, word);
    this.#ifWord = word;
    return (steps * CRYSTAL_HZ) / 2 ** 22;
  }

  async setSampleRate(sampleRateHz: number): Promise<void> {
    const ratio = resamplerRatio(sampleRateHz);
    await this.#write(1, 0x9f, ratio >> 24, ratio >> 16);
    await this.#write(1, 0xa1, ratio >> 8, ratio);
    await this.#reset();
  }

  /** Empties the FIFO, so that the next read starts with fresh samples. */
  async flush(): Promise<void> {
    await this.#set('usb', ENDPOINT_CONTROL, 0x10, 0x02);
    await this.#set('usb', ENDPOINT_CONTROL, 0, 0);
  }

  async setGpio(pin: number, isHigh: boolean): Promise<void> {
    const bit = 1 << pin;
    const before = this.#gpioLevels ?? (await this.#get(GPIO.level));
    const levels = isHigh ? before | bit : before & ~bit;
    const isOutput = this.#outputs.has(pin);
    // The level comes first, so that a pin never drives what was left in its register.
    if (levels !== this.#gpioLevels || !isOutput) await this.#set('system', GPIO.level, levels);
    this.#gpioLevels = levels;
    if (isOutput) return;
    await this.#set('system', GPIO.isInput, (await this.#get(GPIO.isInput)) & ~bit);
    await this.#set('system', GPIO.isOutput, (await this.#get(GPIO.isOutput)) | bit);
    this.#outputs.add(pin);
  }

  /** Connects the tuner to the I2C bus, for as long as it takes. */
  async withTuner<Result>(use: () => Promise<Result>): Promise<Result> {
    await this.#write(1, 0x01, CONTROL.repeatI2c);
    return use().finally(() => this.#write(1, 0x01, CONTROL.run));
  }

  /** Takes at most seven bytes. An address that nobody answers stalls the request. */
  writeI2c(address: number, register: number, bytes: Iterable<number> = []): Promise<void> {
    return this.#set('i2c', address, register, ...bytes);
  }

  async readI2c(address: number, register: number, length = 1): Promise<Uint8Array> {
    await this.writeI2c(address, register);
    return this.#usb.controlIn(0, address, BLOCKS.i2c, length);
  }

  async #reset(): Promise<void> {
    await this.#write(1, 0x01, CONTROL.reset);
    await this.#write(1, 0x01, CONTROL.run);
  }

  /** Every driver of this chip follows a write with this read, and none says why. */
  async #write(...[page, register, ...bytes]: Write): Promise<void> {
    await this.#usb.controlOut(0, (register << 8) | 0x20, page | WRITE, Uint8Array.from(bytes));
    await this.#usb.controlIn(0, 0x0120, 0x0a, 1);
  }

  #set(block: keyof typeof BLOCKS, address: number, ...bytes: number[]): Promise<void> {
    return this.#usb.controlOut(0, address, BLOCKS[block] | WRITE, Uint8Array.from(bytes));
  }

  async #get(address: number): Promise<number> {
    return (await this.#usb.controlIn(0, address, BLOCKS.system, 1))[0];
  }
}
