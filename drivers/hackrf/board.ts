import { SdrmonError } from '../../core/errors.ts';
import type { UsbHandle } from '../usb/device.ts';
import type { HackRfModel } from './settings.ts';
import { SWEEP_BLOCK_BYTES, type FirmwareSweep } from './sweep.ts';

/** Every request that this driver can make. Those that transmit, or that touch the flash, are left out on purpose. */
const REQUESTS = {
  mode: 1,
  sampleRate: 6,
  basebandFilter: 7,
  boardId: 14,
  firmwareVersion: 15,
  frequency: 16,
  amplifier: 17,
  lnaGain: 19,
  vgaGain: 20,
  antennaPower: 23,
  sweep: 26,
  hardwareTrigger: 29,
  overruns: 41,
} as const;
const MODES = { off: 0, receive: 1, sweep: 5 } as const;

/** The firmware's API version at which each of these came. */
const SINCE = { hardwareTrigger: 0x0102, sweep: 0x0104, overruns: 0x0106 } as const;

/** By board ID. Jellybean, Jawbreaker and rad1o stall the request for antenna power. */
const MODELS: Partial<Record<number, HackRfModel>> = { 0: 'unpowered', 1: 'unpowered', 3: 'unpowered', 5: 'Pro' };
const INTERLEAVED = 1;
const MAX_RATE_DIVIDER = 31;

type Request = keyof typeof REQUESTS;

/** Since the stream started. The board cannot tell how much it lost in all. */
export interface Overruns {
  count: number;
  longestBytes: number;
}

function words(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, k) => bytes.writeUInt32LE(value, 4 * k));
  return bytes;
}

/** The controls of a claimed HackRF. It only receives. Frequencies and rates here take the crystal to be true. */
export class Board {
  readonly #usb: UsbHandle;

  constructor(usb: UsbHandle) {
    this.#usb = usb;
  }

  supports(feature: keyof typeof SINCE): boolean {
    return this.#usb.release >= SINCE[feature];
  }

  async readModel(): Promise<HackRfModel> {
    return MODELS[(await this.#read('boardId', 1))[0]] ?? 'standard';
  }

  async readFirmwareVersion(): Promise<string> {
    return (await this.#read('firmwareVersion', 255)).toString('latin1').replace(/\p{Cc}/gu, '');
  }

  async readOverruns(): Promise<Overruns> {
    const state = await this.#read('overruns', 40);
    return { count: state.readUInt32LE(16), longestBytes: state.readUInt32LE(20) };
  }

  /** Every change empties the board's buffer. `off` also cuts the antenna power and the amplifier. */
  setMode(mode: keyof typeof MODES): Promise<void> {
    return this.#write('mode', MODES[mode]);
  }

  /** Returns the rate achieved: the board takes a fraction. */
  async setSampleRate(sampleRateHz: number): Promise<number> {
    const dividers = Array.from({ length: MAX_RATE_DIVIDER }, (_, k) => k + 1);
    const divider = dividers.find((n) => Math.abs(n * sampleRateHz - Math.round(n * sampleRateHz)) < 1e-6) ?? 1;
    const numerator = Math.round(sampleRateHz * divider);
    await this.#write('sampleRate', 0, words(numerator, divider));
    return numerator / divider;
  }

  setBasebandFilter(widthHz: number): Promise<void> {
    return this.#write('basebandFilter', widthHz);
  }

  setFrequency(wholeHz: number): Promise<void> {
    return this.#write('frequency', 0, words(Math.floor(wholeHz / 1e6), wholeHz % 1e6));
  }

  setAmplifier(isOn: boolean): Promise<void> {
    return this.#write('amplifier', Number(isOn));
  }

  setAntennaPower(isOn: boolean): Promise<void> {
    return this.#write('antennaPower', Number(isOn));
  }

  /** Another program may have left the board waiting for a trigger. */
  async clearTrigger(): Promise<void> {
    if (this.supports('hardwareTrigger')) await this.#write('hardwareTrigger', 0);
  }

  async setGain(stage: 'lnaGain' | 'vgaGain', gainDb: number): Promise<void> {
    const [accepted] = await this.#read(stage, 1, gainDb);
    if (!accepted) throw new SdrmonError('refused', `the firmware refused a gain of ${gainDb} dB. Try another.`);
  }

  setSweep({ startMhz, stopMhz, stepHz, offsetHz }: FirmwareSweep): Promise<void> {
    const range = Buffer.from([INTERLEAVED, 0, 0, 0, 0]);
    range.writeUInt16LE(startMhz, 1);
    range.writeUInt16LE(stopMhz, 3);
    return this.#write('sweep', SWEEP_BLOCK_BYTES, Buffer.concat([words(stepHz, offsetHz), range]));
  }

  /** A 32-bit argument is split over the request's value and index. */
  #write(request: Request, argument: number, data?: Uint8Array): Promise<void> {
    return this.#usb.controlOut(REQUESTS[request], argument & 0xffff, argument >>> 16, data);
  }

  async #read(request: Request, length: number, index = 0): Promise<Buffer> {
    return Buffer.from(await this.#usb.controlIn(REQUESTS[request], 0, index, length));
  }
}
