import type { QualityFlag } from '../model/flags.ts';
import type { Measurement } from '../model/measurement.ts';
import type { AnalysisContext, Loss } from './analyser.ts';
import type { LoggedPass } from '../plan/logged-pass.ts';
import type { CellSummary } from '../plan/summary.ts';

/** With more than this share of samples near full scale, distortion begins to show as false signals. */
const OVERLOAD_FRACTION = 1e-4;
/** A little over the power of I = Q = 1. Floats that pass it were never scaled to a converter's limits. */
const BOUNDED_PEAK = 2.2;

/** Counts what was wrong with the samples of one window. */
export class QualityTally {
  /** Analysed. */
  samples = 0;
  #dropped = 0;
  #inferred = 0;
  #clipped = 0;
  #nearFullScale = 0;
  #invalid = 0;
  #peak = 0;

  add({ cell, level }: CellSummary): void {
    this.samples += cell.sampleCount;
    this.#clipped += level.clipped;
    this.#nearFullScale += level.nearFullScale;
    this.#invalid += level.invalid;
    this.#peak = Math.max(this.#peak, level.peak);
  }

  /** In a sweep log, each level counts as a sample. */
  addLogged({ levels, missingLevels }: LoggedPass): void {
    this.samples += levels;
    this.#dropped += missingLevels;
    this.#peak = Math.max(this.#peak, levels);
  }

  lose(sampleCount: number, certainty: Loss['certainty']): void {
    this.#dropped += sampleCount;
    if (certainty === 'inferred') this.#inferred += sampleCount;
  }

  quality(
    { plan, simulated, loopSamples = Infinity }: AnalysisContext,
    otherFlags: readonly QualityFlag[],
  ): Measurement['quality'] {
    const hasFullScale = plan.format !== 'cf32' || this.#peak < BOUNDED_PEAK;
    const flags = Object.entries({
      overload: hasFullScale && this.#nearFullScale > OVERLOAD_FRACTION * this.samples,
      gap: this.#dropped > 0,
      'inferred-loss': this.#inferred > 0,
      'invalid-samples': this.#invalid > 0,
      'no-signal': this.#peak === 0,
      'repeated-samples': this.samples > loopSamples,
      simulated,
    } satisfies Partial<Record<QualityFlag, boolean>>).flatMap(([flag, raised]) => (raised ? [flag] : []));
    return {
      clippedFraction: this.#clipped / this.samples || 0,
      droppedSamples: this.#dropped,
      flags: [...new Set([...flags, ...otherFlags])],
    };
  }
}
