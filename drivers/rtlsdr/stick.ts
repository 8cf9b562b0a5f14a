import { SdrmonError } from '../../core/errors.ts';
import { formatHz } from '../../core/units.ts';
import type { UsbHandle } from '../usb/device.ts';
import { Demodulator } from './demodulator.ts';
import { ifFilterFor, MIN_LO_HZ, WIDE_FILTER } from './if-filter.ts';
import { modelOf, MODELS, type ModelName } from './models.ts';
import { isBiasTeeForced, probeTuner, TUNER_ADDRESSES } from './probe.ts';
import { R82xx } from './r82xx.ts';
import { clampRate, CRYSTAL_HZ, resampledRate } from './resampler.ts';
import { branchAt, type RtlSettings } from './settings.ts';

const BIAS_TEE_GPIO = 0;
/** Low switches a Blog stick's upconverter in. */
const UPCONVERTER_GPIO = 5;

type FrontEnd = Pick<RtlSettings, 'sampleRateHz' | 'gainDb' | 'directSampling' | 'biasTee'>;

/** Names the tuner of a claimed stick. The bias tee stays as its owner left it, but not as the kernel did. */
export async function inspectStick(usb: UsbHandle): Promise<string> {
  const demodulator = new Demodulator(usb);
  const tuner = await probeTuner(demodulator);
  if (usb.wasTakenFromKernel) await demodulator.setGpio(BIAS_TEE_GPIO, false);
  await demodulator.powerDown();
  return tuner;
}

/** The controls of a claimed stick. Frequencies and rates here take the crystal to be true. Calls must not overlap. */
export class Stick {
  readonly model: ModelName;
  readonly isBiasTeeForced: boolean;
  readonly #demodulator: Demodulator;
  readonly #tuner: R82xx;
  #frontEnd: FrontEnd = { sampleRateHz: 0, gainDb: 'auto', directSampling: 'off', biasTee: false };
  /** Null while it has to be set anew. */
  #branch: FrontEnd['directSampling'] | null = null;
  #isTunerAwake = false;

  private constructor(demodulator: Demodulator, address: number, model: ModelName, isForced: boolean) {
    this.#demodulator = demodulator;
    this.#tuner = new R82xx(demodulator, address, MODELS[model]);
    this.model = model;
    this.isBiasTeeForced = isForced;
  }

  static async open(usb: UsbHandle): Promise<Stick> {
    const demodulator = new Demodulator(usb);
    const tuner = await probeTuner(demodulator);
    await demodulator.becomeSampler();
    return new Stick(
      demodulator,
      TUNER_ADDRESSES[tuner],
      modelOf(tuner, usb.strings),
      await isBiasTeeForced(demodulator),
    );
  }

  /** Returns the rate achieved. The gain and the path apply from the next `tune`. */
  async configure(frontEnd: FrontEnd): Promise<number> {
    const sampleRateHz = clampRate(frontEnd.sampleRateHz);
    [this.#frontEnd, this.#branch] = [{ ...frontEnd, sampleRateHz }, null];
    await this.#demodulator.setGpio(BIAS_TEE_GPIO, frontEnd.biasTee);
    await this.#demodulator.setSampleRate(sampleRateHz);
    return resampledRate(sampleRateHz);
  }

  /** Returns the frequency achieved. */
  async tune(centerHz: number): Promise<number> {
    const [demodulator, model] = [this.#demodulator, MODELS[this.model]];
    const branch = branchAt(centerHz, this.#frontEnd.directSampling, model);
    if (branch !== this.#branch) await this.#switchTo(branch);
    if (branch !== 'off') return demodulator.setIf(centerHz);

    const route = model.route(centerHz);
    const shiftHz = route.isUpconverted ? CRYSTAL_HZ : 0;
    const narrow = ifFilterFor(this.#frontEnd.sampleRateHz);
    // The oscillator stops short of the lowest 2 MHz, unless the IF is high.
    const filter = centerHz + shiftHz + narrow.ifHz < MIN_LO_HZ ? WIDE_FILTER : narrow;
    if (model.hasUpconverter) await demodulator.setGpio(UPCONVERTER_GPIO, !route.isUpconverted);
    const ifHz = await demodulator.setIf(filter.ifHz);
    const loHz = await demodulator.withTuner(() => this.#tuner.tune(centerHz + shiftHz + filter.ifHz, filter, route));
    if (loHz !== null) return loHz - ifHz - shiftHz;
    const doubt = this.model === 'R828D' ? ' If it is a Blog V4, restore the names in its EEPROM.' : '';
    const remedy = `Try another frequency, or let the stick cool.${doubt}`;
    throw new SdrmonError('no-lock', `the tuner's PLL does not lock at ${formatHz(centerHz, 7)}. ${remedy}`);
  }

  async #switchTo(branch: FrontEnd['directSampling']): Promise<void> {
    const { gainDb } = this.#frontEnd;
    const [needsTuner, wasAwake] = [branch === 'off', this.#isTunerAwake];
    [this.#branch, this.#isTunerAwake] = [null, false];
    if (!needsTuner) await this.#demodulator.withTuner(() => this.#tuner.standBy());
    else if (!wasAwake) await this.#demodulator.withTuner(() => this.#tuner.start());
    if (needsTuner) this.#tuner.setGain(gainDb);
    await this.#demodulator.selectInput(branch === 'off' ? 'tuner' : branch, !needsTuner && gainDb === 'auto');
    [this.#branch, this.#isTunerAwake] = [branch, needsTuner];
  }

  flush(): Promise<void> {
    return this.#demodulator.flush();
  }

  async close(): Promise<void> {
    await this.#demodulator.setGpio(BIAS_TEE_GPIO, false);
    await this.#demodulator.withTuner(() => this.#tuner.standBy());
    await this.#demodulator.powerDown();
  }
}
