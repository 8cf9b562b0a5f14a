import { UsageError } from '../../core/errors.ts';
import type { RadioSettings } from '../../core/model/radio-settings.ts';
import { formatHz, formatRate } from '../../core/units.ts';

export interface Limits {
  min: number;
  max: number;
}

export const DEFAULT_CENTER_HZ = 100e6;
export const PPM_LIMITS: Limits = { min: -488, max: 488 };

export const asHz = (hertz: number): string => formatHz(hertz);
export const asRate = (hertz: number): string => formatRate(hertz);
export const asDb = (gainDb: number): string => `${gainDb} dB`;
export const asPpm = (ppm: number): string => `${ppm} ppm`;

export function isWithin(value: number, { min, max }: Limits): boolean {
  return value >= min && value <= max;
}

/** Refuses what a receiver cannot do, in its name and with the valid range. */
export class SettingsCheck {
  readonly #receiver: string;

  constructor(receiver: string) {
    this.#receiver = receiver;
  }

  refuse(reason: string): never {
    throw new UsageError('out-of-range', `${this.#receiver}: ${reason}`);
  }

  /** Returns the value if it lies in one of the ranges. */
  within(name: string, value: number, valid: Limits | Limits[], format: (value: number) => string, hint = ''): number {
    const ranges = [valid].flat();
    if (ranges.some((range) => isWithin(value, range))) return value;
    const choices = ranges.map(({ min, max }) => `${format(min)} to ${format(max)}`).join(' or ');
    return this.refuse(`${name} ${format(value)} is out of range. Use ${choices}.${hint && ` ${hint}`}`);
  }

  /** Checks a frequency at the antenna against what the receiver can tune to behind a converter. */
  frequency(antennaHz: number, offsetHz: number, tunable: Limits | Limits[], hint = ''): void {
    const ranges = [tunable].flat().map(({ min, max }) => ({ min: min - offsetHz, max: max - offsetHz }));
    const name = offsetHz === 0 ? 'the frequency' : `with an offset of ${asHz(offsetHz)}, the frequency`;
    this.within(name, antennaHz, ranges, asHz, hint);
  }

  /** Refuses the settings of other receivers, unless they are switched off. */
  without(settings: RadioSettings, names: (keyof RadioSettings)[]): void {
    const foreign = names.find(
      (name) => settings[name] !== undefined && settings[name] !== false && settings[name] !== 'off',
    );
    if (foreign) this.refuse(`this receiver has no setting ${foreign}. Leave it out.`);
  }
}
