import { setTimeout as sleep } from 'node:timers/promises';
import { MIN_LO_HZ, MIN_VCO_HZ } from './if-filter.ts';
import type { StickModel } from './models.ts';
import type { TunerRegisters } from './tuner-registers.ts';

const VCO_CURRENT = { register: 0x12, mask: 0xe0, usual: 0x80, highest: 0x00 };
/** The clock of the search for the VCO's band, which is slowed once it has locked. */
const SEARCH_CLOCK = { register: 0x1a, mask: 0x0c, fast: 0x00, slow: 0x08 };
const LOCK_PATIENCE_MS = 5;
/** Some tuners fail at a long jump upwards, and lock if they come from this share of the frequency. */
const DETOUR = 0.75;

/** The PLL of an R82xx. */
export class Synthesiser {
  readonly #registers: TunerRegisters;
  readonly #model: StickModel;
  /** As of the latest look at the lock, which spares a request before each tuning. */
  #vcoFineTune: number | null = null;
  #current = VCO_CURRENT.usual;

  constructor(registers: TunerRegisters, model: StickModel) {
    this.#registers = registers;
    this.#model = model;
  }

  /** Returns the frequency achieved, or null if it will not lock there. */
  async lock(loHz: number): Promise<number | null> {
    let achievedHz = await this.#try(loHz, 0);
    if (achievedHz === null) {
      // A tuner that needed it once will again, so it stays.
      this.#current = VCO_CURRENT.highest;
      achievedHz = await this.#try(loHz, LOCK_PATIENCE_MS);
    }
    if (achievedHz === null) {
      await this.#try(Math.max(MIN_LO_HZ, DETOUR * loHz), LOCK_PATIENCE_MS);
      achievedHz = await this.#try(loHz, LOCK_PATIENCE_MS);
    }
    if (achievedHz !== null) await this.#registers.step([SEARCH_CLOCK.register, SEARCH_CLOCK.slow, SEARCH_CLOCK.mask]);
    return achievedHz;
  }

  async #try(loHz: number, patienceMs: number): Promise<number | null> {
    const registers = this.#registers;
    const { tunerCrystalHz, vcoReference } = this.#model;
    await registers.step([SEARCH_CLOCK.register, SEARCH_CLOCK.fast, SEARCH_CLOCK.mask]);
    this.#vcoFineTune ??= (await registers.readStatus()).vcoFineTune;

    const halvings = Math.max(1, Math.ceil(Math.log2(MIN_VCO_HZ / loHz)));
    const stepHz = (2 * tunerCrystalHz) / 2 ** halvings / 65_536;
    const steps = Math.round(loHz / stepHz);
    const [whole, fraction] = [(steps >> 16) - 13, steps & 0xffff];
    // The divider's code is one off when the chip reports another VCO band than its kind's own.
    registers.set(0x10, (halvings - 1 + Math.sign(vcoReference - this.#vcoFineTune)) << 5, 0xf0);
    registers.set(VCO_CURRENT.register, this.#current, VCO_CURRENT.mask);
    registers.set(0x12, fraction === 0 ? 0x08 : 0, 0x08);
    registers.load(0x14, [(whole >> 2) | ((whole & 3) << 6), fraction, fraction >> 8]);
    await registers.send();

    if (patienceMs > 0) await sleep(patienceMs);
    const { isLocked, vcoFineTune } = await registers.readStatus();
    this.#vcoFineTune = vcoFineTune;
    return isLocked ? steps * stepHz : null;
  }
}
