import { SdrmonError } from '../../core/errors.ts';
import type { Hop } from '../../core/plan/cell.ts';
import type { HopPlan } from '../../core/plan/hops.ts';
import { asHz, isWithin, type Limits } from './limits.ts';
import { steadySeconds } from './loss-clock.ts';
import type { LiveSink } from './radio.ts';

/** The settled samples of one stop, and where the receiver really was. */
export interface Visit {
  centerHz: number;
  bytes: Uint8Array;
}

/** Faults that cost one hop, and say nothing of the next. */
const HOP_FAULTS = ['no-lock', 'usb-stall', 'usb-error', 'overflow'];
const TRIAL_HOPS = 16;

function hopFault(error: unknown): SdrmonError {
  if (error instanceof SdrmonError && HOP_FAULTS.includes(error.code)) return error;
  throw error;
}

/** Tries hops from all over the range until one works, so that a radio that can reach none never counts as running. */
export async function requireOneHop(
  { centersHz }: HopPlan,
  tune: (centerHz: number) => Promise<unknown>,
): Promise<void> {
  const faults = [];
  for (let hop = 0; hop < centersHz.length; hop += Math.ceil(centersHz.length / TRIAL_HOPS)) {
    const outcome = await tune(centersHz[hop]).catch(hopFault);
    if (!(outcome instanceof SdrmonError)) return;
    faults.push(outcome);
  }
  throw faults[0];
}

/** Sweeps by retuning for each stop, until aborted. A hop that fails is reported as lost; a whole pass of them is fatal. */
export async function sweepInSteps(
  plan: HopPlan & Pick<Hop, 'passband'>,
  sampleRateHz: number,
  visit: (centerHz: number) => Promise<Visit>,
  sink: LiveSink,
  signal: AbortSignal,
): Promise<void> {
  const startedAt = steadySeconds();
  let lostInARow = 0;
  for (let sweep = 0; ; sweep++) {
    for (const [place, askedHz] of plan.centersHz.entries()) {
      const outcome = await visit(askedHz).catch(hopFault);
      if (signal.aborted) return;
      if (outcome instanceof SdrmonError) {
        if (++lostInARow >= Math.max(plan.centersHz.length, TRIAL_HOPS)) throw outcome;
        sink.skip(plan.samplesPerHop, 'counted');
        continue;
      }
      lostInARow = 0;
      const { centerHz, bytes } = outcome;
      // A synthesiser tunes in steps. Keeping that much more leaves no sliver between one strip and the next.
      const errorHz = Math.abs(centerHz - askedHz);
      const hop = {
        sweep,
        place,
        centerHz,
        minOffsetHz: plan.minOffsetHz - errorHz,
        maxOffsetHz: plan.maxOffsetHz + errorHz,
        elapsedSeconds: Math.max(0, steadySeconds() - startedAt - plan.samplesPerHop / sampleRateHz),
        passband: plan.passband,
      };
      sink.offerHop(hop, bytes);
    }
  }
}

/** For a radio that would not say so itself: fails the hop if it lies between the tuner's bands. */
export function requireInBand(tunedHz: number, bands: Limits[]): void {
  if (!bands.some((band) => isWithin(tunedHz, band)))
    throw new SdrmonError('no-lock', `the tuner does not reach ${asHz(tunedHz)}.`);
}
