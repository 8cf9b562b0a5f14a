import { UsageError } from '../../core/errors.ts';
import type { RadioSettings, SweepRange } from '../../core/model/radio-settings.ts';
import { planHops } from '../../core/plan/hops.ts';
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

export function span(ranges: Limits[]): Limits {
  return { min: Math.min(...ranges.map(({ min }) => min)), max: Math.max(...ranges.map(({ max }) => max)) };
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
    const choices = ranges
      .map(({ min, max }) => (min === max ? format(min) : `${format(min)} to ${format(max)}`))
      .join(' or ');
    return this.refuse(`${name} ${format(value)} is out of range. Use ${choices}.${hint && ` ${hint}`}`);
  }

  /** Checks a frequency at the antenna against what the receiver can tune to behind a converter. */
  frequency(antennaHz: number, offsetHz: number, tunable: Limits | Limits[], hint = ''): void {
    const ranges = [tunable].flat().map(({ min, max }) => ({ min: min - offsetHz, max: max - offsetHz }));
    const name = offsetHz === 0 ? 'the frequency' : `with an offset of ${asHz(offsetHz)}, the frequency`;
    this.within(name, antennaHz, ranges, asHz, hint);
  }

  /** For a sweep in steps. It may cross a gap between two bands, and then loses the hops that lie in it. */
  sweep(
    sweep: SweepRange,
    sampleRateHz: number,
    offsetHz: number,
    bands: Limits[],
    hintFor: (hertz: number) => string = () => '',
  ): void {
    // The ends of a range are heard from a little way inside it, so they may lie just beyond a band.
    const reachable = bands.map(({ min, max }) => ({ min: min - sampleRateHz / 2, max: max + sampleRateHz / 2 }));
    const ends = [sweep.lowHz, sweep.highHz].filter(
      (hertz) => !reachable.some((band) => isWithin(hertz + offsetHz, band)),
    );
    const { centersHz } = planHops(sweep, sampleRateHz);
    for (const hertz of [...ends, centersHz[0], ...centersHz.slice(-1)])
      this.frequency(hertz, offsetHz, bands, hintFor(hertz));
  }

  /** Refuses the settings of other receivers, unless they are switched off. */
  without(settings: RadioSettings, names: (keyof RadioSettings)[]): void {
    const foreign = names.find(
      (name) => settings[name] !== undefined && settings[name] !== false && settings[name] !== 'off',
    );
    if (foreign) this.refuse(`this receiver has no setting ${foreign}. Leave it out.`);
  }
}
