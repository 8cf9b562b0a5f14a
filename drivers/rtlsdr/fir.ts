import type { Passband } from '../../core/plan/cell.ts';
import { CRYSTAL_HZ } from './resampler.ts';

/** The outer half of the demodulator's symmetric low-pass filter, which runs at the crystal's rate whatever the sample rate. */
const SHORT_TAPS = [-54, -36, -41, -40, -32, -14, 14, 53];
const LONG_TAPS = [101, 156, 215, 273, 327, 372, 404, 421];
const TAPS = [...SHORT_TAPS, ...LONG_TAPS];

/** As the chip takes them: the short taps in 8 bits each, and the long ones in 12. */
export const FIR_BYTES = [
  ...SHORT_TAPS.map((tap) => tap & 0xff),
  ...Buffer.from(LONG_TAPS.map((tap) => tap.toString(16).padStart(3, '0')).join(''), 'hex'),
];

function amplitudeAt(offsetHz: number): number {
  const radians = (2 * Math.PI * offsetHz) / CRYSTAL_HZ;
  return TAPS.reduce((sum, tap, k) => sum + tap * Math.cos(radians * (TAPS.length - 0.5 - k)), 0);
}

const STEP_HZ = 50_000;

/** The filter's droop, out to half of the highest sample rate. */
export const FIR_PASSBAND: Passband = {
  stepHz: STEP_HZ,
  gains: Array.from({ length: 33 }, (_, k) => Number(((amplitudeAt(k * STEP_HZ) / amplitudeAt(0)) ** 2).toFixed(4))),
};
