import { scratchDoubles } from '../../kernels/arena.ts';
import { correlationSamples, varianceByScale } from '../power/correlation-time.ts';
import { PowerSeries } from '../power/power-series.ts';
import { subtractPeriodicMean } from './periodic-mean.ts';

/** With fewer, the periodic mean takes most of the randomness with it. */
const LEAST_CYCLES = 4;
/** Pulses are told by this many phases, of which one has under this share of another's variance. */
const PULSE_PHASES = 16;
const QUIET_SHARE = 0.1;

/** Power less its periodic mean μ(t), over the whole periods of a series. */
export interface Residuals {
  series: PowerSeries;
  /** In samples. */
  period: number;
  cycles: number;
  /** The variance that the periodic mean adds to power. */
  swing: number;
}

/** Null if the series has too few cycles. */
export function residualsOf(power: PowerSeries, period: number): Residuals | null {
  const { blockSamples } = power;
  const cycles = Math.floor(power.spanSamples / period + 0.01);
  if (cycles < LEAST_CYCLES || period < 2 * blockSamples) return null;
  const length = Math.min(power.length, Math.round((cycles * period) / blockSamples));
  const series = new PowerSeries(blockSamples, length, scratchDoubles);
  series.length = length;
  series.sums.set(power.sums.subarray(0, length));
  series.counts.set(power.counts.subarray(0, length));
  return { series, period, cycles, swing: subtractPeriodicMean(series.sums, series.counts, period / blockSamples) };
}

/** τ₀ of §3.2, in samples, given the variance of instantaneous power about its overall mean. */
export function cyclicCorrelationSamples(residuals: Residuals, powerVariance: number): number | null {
  const { series, period, cycles, swing } = residuals;
  const rough = correlationSamples(varianceByScale(series), powerVariance - swing);
  if (rough === null || rough < period / PULSE_PHASES || cycles < PULSE_PHASES) return rough;
  // Correlation is on the scale of a pulse. Blocks of whole periods then measure it with hardly any scatter.
  const pulses = byPeriod(residuals);
  return pulses ? correlationSamples(varianceByScale(pulses), powerVariance - swing, { areSeparate: true }) : rough;
}

/** Sums over whole periods, cut at the phase where power varies least. Null if it varies at every phase. */
function byPeriod({ series, period, cycles }: Residuals): PowerSeries | null {
  const { length, blockSamples, sums, counts } = series;
  const turnsAt = (block: number): number => ((block + 0.5) * blockSamples) / period;
  const squares = new Float64Array(PULSE_PHASES);
  for (let block = 0; block < length; block++)
    squares[Math.floor((turnsAt(block) % 1) * PULSE_PHASES)] += sums[block] ** 2;
  const least = Math.min(...squares);
  if (least > QUIET_SHARE * Math.max(...squares)) return null;
  const cut = (squares.indexOf(least) + 0.5) / PULSE_PHASES;
  const pulses = new PowerSeries(period, cycles + 2);
  for (let block = 0; block < length; block++) {
    const cycle = Math.floor(turnsAt(block) + 1 - cut);
    pulses.sums[cycle] += sums[block];
    pulses.counts[cycle] += counts[block];
    pulses.length = cycle + 1;
  }
  return pulses;
}
