import type { Verdict } from '../observation.ts';
import type { Unevenness } from './envelope.ts';
import { formatBaud } from './frequency.ts';
import type { Isolated } from './isolate.ts';
import { CLEAR_PROMINENCE, type Iq, linesOf, powersOf, spectrumOf, tabulate } from './signal.ts';

/** Pulse shaping makes the envelope of PSK this uneven. FSK has less, and QAM and noise have more. */
const SHAPED = { least: 1.1, most: 1.4, mostOfTwoPhases: 1.75 };
const LONE_LINE = { share: 0.15, overNext: 4 };

/** Raised to the power of its number of phases, PSK becomes a line. Give it no signal that has a carrier. */
export function asPhaseKeyed(signal: Isolated, { local }: Unevenness): Verdict | null {
  if (local > SHAPED.mostOfTwoPhases) return null;
  const { rateHz, bandwidthHz } = signal;
  const clock = linesOf(spectrumOf(powersOf(signal)), 1, (0.1 * bandwidthHz) / rateHz, bandwidthHz / rateHz).at(0);
  const hasClock = clock !== undefined && clock.prominence > CLEAR_PROMINENCE;
  let raised: Iq = signal;
  for (const phases of [2, 4, 8]) {
    raised = doubled(raised);
    const [line, next] = linesOf(spectrumOf(raised), 2);
    if (line.prominence < CLEAR_PROMINENCE) continue;
    // FSK gives such lines too, but one for each tone, and under a steady envelope.
    const isLone = line.share > LONE_LINE.overNext * next.share;
    const isShaped = hasClock && local >= SHAPED.least && (isLone || local >= SHAPED.least + 0.04);
    if (
      local > (phases === 2 ? SHAPED.mostOfTwoPhases : SHAPED.most) ||
      !(isShaped || (isLone && (hasClock || line.share > LONE_LINE.share)))
    )
      return null;
    const evidence = [
      `It has no carrier, but raised to the power of ${phases} it shows a line, as ${phases} phases do.`,
    ];
    if (hasClock) evidence.push(`Its envelope shows a symbol clock of ${formatBaud(clock.frequency * rateHz)}.`);
    return { modulation: 'psk', evidence };
  }
  return null;
}

/** Doubles the phase, and keeps the amplitude. */
export function doubled({ i, q }: Iq): Iq {
  const sizes = tabulate(i.length, (n) => Math.sqrt(i[n] * i[n] + q[n] * q[n]) + Number.MIN_VALUE);
  return {
    i: tabulate(i.length, (n) => (i[n] * i[n] - q[n] * q[n]) / sizes[n]),
    q: tabulate(i.length, (n) => (2 * i[n] * q[n]) / sizes[n]),
  };
}
