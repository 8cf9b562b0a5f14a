import type { Demodulator } from './demodulator.ts';
import { WIDE_FILTER, type IfFilter } from './if-filter.ts';
import type { Route, StickModel } from './models.ts';
import { Synthesiser } from './synthesiser.ts';
import { TunerRegisters } from './tuner-registers.ts';
import { R82XX_GAINS_DB } from './tuners.ts';

// The maker documents few of the fields. These values are those that librtlsdr was seen to send to an emulated tuner.
const hex = (text: string): number[] => [...Buffer.from(text, 'hex')];
/** Registers 0x05 to 0x1f: while the filter is calibrated, and afterwards. */
const CALIBRATING = hex('833275c040d66cf06375686c8380310f00c03048cc600054864ac0');
const RUNNING = hex('031275c040d66bf05375688cbb803184721c3048ec680024dd6e40');
/** Register and value, in turn. */
const STANDBY = hex('06b105a0073a084009c00a360c35110317f4190c');
const CALIBRATION_HZ = 56e6;

/** By the oscillator's frequency in MHz, up to the next row's: the tracking filter's corners. */
const TRACKING_FILTER = [
  [0, 0xdf],
  [50, 0xbe],
  [55, 0x8b],
  [60, 0x7b],
  [65, 0x69],
  [70, 0x58],
  [75, 0x44],
  [90, 0x34],
  [110, 0x24],
  [140, 0x14],
  [180, 0x13],
  [250, 0x11],
  [280, 0x00],
];
/** The bits of registers 0x05 and 0x06 that select each input. */
const INPUTS = { air: [0x00, 0x00], cable1: [0x60, 0x00], cable2: [0x20, 0x08] };

/** An R820T or R828D tuner. Call it only while the demodulator has it on the bus. */
export class R82xx {
  readonly #registers: TunerRegisters;
  readonly #synthesiser: Synthesiser;

  constructor(demodulator: Demodulator, address: number, model: StickModel) {
    this.#registers = new TunerRegisters(demodulator, address);
    this.#synthesiser = new Synthesiser(this.#registers, model);
  }

  async start(): Promise<void> {
    const registers = this.#registers;
    registers.load(0x05, CALIBRATING);
    const filterCode = (await this.#calibrateFilter()) ?? (await this.#calibrateFilter());
    registers.load(0x05, RUNNING);
    if (filterCode !== null) registers.set(0x0a, filterCode, 0x0f);
    await registers.send();
  }

  /** Null if it failed: the code then lies at an end of its range. */
  async #calibrateFilter(): Promise<number | null> {
    const registers = this.#registers;
    await registers.step([0x0f, 0x04, 0x04], [0x10, 0x00, 0x03]);
    if ((await this.#synthesiser.lock(CALIBRATION_HZ)) === null) return null;
    await registers.step([0x0b, 0x10, 0x10], [0x0b, 0x00, 0x10], [0x0f, 0x00, 0x04]);
    const { filterCode } = await registers.readStatus();
    return filterCode > 0 && filterCode < 15 ? filterCode : null;
  }

  async standBy(): Promise<void> {
    for (let k = 0; k < STANDBY.length; k += 2) {
      this.#registers.load(STANDBY[k], [STANDBY[k + 1]]);
      await this.#registers.send();
    }
  }

  /** Takes `auto` or one of the steps, which raise the LNA and the mixer in turn. It is sent with the next `tune`. */
  setGain(gainDb: number | 'auto'): void {
    const isAuto = gainDb === 'auto';
    const step = isAuto ? 0 : R82XX_GAINS_DB.indexOf(gainDb);
    const lna = step === R82XX_GAINS_DB.length - 1 ? 15 : Math.ceil(step / 2);
    this.#registers.set(0x05, isAuto ? 0x03 : 0x10 | lna, 0x1f);
    this.#registers.set(0x07, isAuto ? 0x15 : Math.floor(step / 2), 0x1f);
    this.#registers.set(0x0c, isAuto ? 0x0b : 0x08, 0x9f);
  }

  /** Returns the oscillator's frequency, or null if it will not lock. */
  tune(loHz: number, filter: IfFilter, { input, isNotched, isUpconverted }: Route): Promise<number | null> {
    const registers = this.#registers;
    // HF has a filter of its own before the upconverter, so it goes round the tracking filter, as UHF does.
    const loMhz = isUpconverted ? Infinity : loHz / 1e6;
    registers.set(0x05, INPUTS[input][0], 0x60);
    registers.set(0x06, INPUTS[input][1], 0x08);
    registers.set(0x0a, filter === WIDE_FILTER ? 0x10 : 0x00, 0x10);
    registers.set(0x0b, filter.corners, 0xef);
    registers.set(0x10, 0x00, 0x0b);
    registers.set(0x17, (isNotched ?? loHz < 75e6) ? 0x08 : 0x00, 0x08);
    registers.set(0x1a, loMhz < 310 ? 0x02 : loMhz < 588 ? 0x41 : 0x40, 0xc3);
    registers.set(0x1b, TRACKING_FILTER.findLast(([fromMhz]) => fromMhz <= loMhz)?.[1] ?? 0);
    return this.#synthesiser.lock(loHz);
  }
}
