import type { HopPlan } from '../../core/plan/hops.ts';
import { steadySeconds } from './loss-clock.ts';
import type { LiveSink } from './radio.ts';

/** The settled samples of one stop, and where the receiver really was. */
export interface Visit {
  centerHz: number;
  bytes: Uint8Array;
}

/** Sweeps by retuning for each stop, until aborted. */
export async function sweepInSteps(
  plan: HopPlan,
  sampleRateHz: number,
  visit: (centerHz: number) => Promise<Visit>,
  sink: LiveSink,
  signal: AbortSignal,
): Promise<void> {
  const startedAt = steadySeconds();
  for (let sweep = 0; ; sweep++) {
    for (const askedHz of plan.centersHz) {
      const { centerHz, bytes } = await visit(askedHz);
      if (signal.aborted) return;
      // A synthesiser tunes in steps. Keeping that much more leaves no sliver between one strip and the next.
      const errorHz = Math.abs(centerHz - askedHz);
      const hop = {
        sweep,
        centerHz,
        minOffsetHz: plan.minOffsetHz - errorHz,
        maxOffsetHz: plan.maxOffsetHz + errorHz,
        elapsedSeconds: Math.max(0, steadySeconds() - startedAt - plan.samplesPerHop / sampleRateHz),
      };
      sink.offerHop(hop, bytes);
    }
  }
}
