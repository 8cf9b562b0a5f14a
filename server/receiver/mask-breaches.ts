import type { Measurement } from '../../core/model/measurement.ts';

/** It outlasts the 5 minutes for which the alert looks back. */
const HOLD_MS = 360_000;
const MOST_PLACES = 5;
/** Of the band. A signal's strongest bin wanders, and it must keep one name. */
const SAME_PLACE_SHARE = 0.02;

/** Where the mask has been broken lately: a few frequencies, each as it was first found. */
export class MaskBreaches {
  #places: { frequencyHz: number; untilMs: number }[] = [];

  get frequenciesHz(): number[] {
    this.#places = this.#places.filter(({ untilMs }) => untilMs > performance.now());
    return this.#places.map(({ frequencyHz }) => frequencyHz);
  }

  /** Returns the frequency if it has not been broken there lately. */
  add({ mask: { worstHz }, spectrum }: Measurement): number | null {
    if (worstHz === null) return null;
    const reachHz = SAME_PLACE_SHARE * spectrum.stepHz * spectrum.db.length;
    const index = this.frequenciesHz.findIndex((frequencyHz) => Math.abs(frequencyHz - worstHz) <= reachHz);
    const untilMs = performance.now() + HOLD_MS;
    if (index >= 0) this.#places[index].untilMs = untilMs;
    if (index >= 0 || this.#places.length >= MOST_PLACES) return null;
    this.#places.push({ frequencyHz: worstHz, untilMs });
    return worstHz;
  }
}
