import { UsageError } from '../../errors.ts';
import type { Measurement } from '../../model/measurement.ts';
import { type Reference, REFERENCE_FORMAT, REFERENCE_VERSION } from '../../model/reference.ts';
import type { Plan } from '../../plan/cell.ts';
import { formatCount } from '../../text/figures.ts';
import { signOfSignals } from './checks.ts';
import { LEAST_SAMPLES, NoiseReading, WINDOWS } from './noise-reading.ts';

export const AUTOMATIC_GAIN = 'With automatic gain, the noise has no fixed level. Set one with --gain.';
const SHAPE_POINTS = 256;

/** What is on the input, and what to do if something else seems to be. */
const INPUTS = {
  cold: ['The input is not terminated', 'Put a 50 Ω load on it, in place of the antenna.'],
  hot: ['The noise source is not alone on the input', 'Connect it directly, and let it warm up.'],
} as const;

/** Throws a UsageError unless the windows hold enough sound samples of steady noise and spurs. */
export function readNoise(plan: Plan, all: readonly Measurement[], input: keyof typeof INPUTS): NoiseReading {
  const windows = all.filter(({ samples, spectrum }) => 2 * samples >= plan.windowSamples && spectrum.segments > 0);
  const samples = windows.reduce((sum, window) => sum + window.samples, 0);
  const has = (flag: string): boolean => all.some(({ quality }) => quality.flags.includes(flag));
  if (has('overload')) {
    const remedy = input === 'hot' ? 'or add an attenuator and take its loss off --enr' : 'and check the termination';
    throw new UsageError('overload', `The samples clip. Lower the gain, ${remedy}.`);
  }
  if (windows.length < WINDOWS / 2 || samples < LEAST_SAMPLES) {
    const need = `at least ${formatCount(LEAST_SAMPLES)} samples, and half of the --duration`;
    throw new UsageError('no-data', `There is too little to measure. It takes ${need}.`);
  }
  if (has('invalid-samples') || windows.some(({ noiseFloor }) => noiseFloor.value === null))
    throw new UsageError(
      'no-data',
      'The samples hold no noise, or are not numbers. Check the format, or raise the gain.',
    );
  const reading = new NoiseReading(plan, windows);
  const [sign, [fault, remedy]] = [signOfSignals(reading), INPUTS[input]];
  if (sign) throw new UsageError('not-noise', `${fault}: ${sign}. ${remedy}`);
  return reading;
}

/** `gainDb` holds for a source that reports none. */
export function makeReference(cold: NoiseReading, source: string, gainDb?: number): Reference {
  const { sweep, ...tuning } = cold.plan.tuning;
  return {
    format: REFERENCE_FORMAT,
    version: REFERENCE_VERSION,
    source,
    start: cold.windows[0].start,
    tuning: { ...tuning, gainDb: tuning.gainDb ?? gainDb },
    spurs: cold.spurs.map(({ frequencyHz, widthHz, powerDb }) => ({ frequencyHz, widthHz, powerDb })),
    noiseDb: cold.parts(SHAPE_POINTS).map((part) => 10 * Math.log10(cold.noiseIn(part).mean)),
  };
}
