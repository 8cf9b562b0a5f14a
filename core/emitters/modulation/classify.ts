import type { Verdict } from '../observation.ts';
import { asCarrier, carrierOf } from './carrier.ts';
import { asChirp } from './chirp.ts';
import { asKeyedCarrier, keyingOf, unevennessOf } from './envelope.ts';
import { asFrequencyModulated } from './frequency.ts';
import { isolate, type Stretch } from './isolate.ts';
import { asNoise, asSideband } from './noise.ts';
import { asPhaseKeyed } from './phase.ts';
import { mean, part, powersOf } from './signal.ts';

export const LEAST_SAMPLES = 96;
/** In its own band. Under this, the noise decides what an envelope looks like. */
const LEAST_SNR_DB = 7;
const LEAST_EVENT_SNR = 3;
/** How uneven an envelope may be and count as steady. Filters and echoes leave no envelope quite so. */
const STEADY = { local: 1.13, narrowOverall: 1.3, narrowHz: 5000 };
/** A line with less of the power is no carrier. */
const NO_CARRIER = { ofPhases: 0.1, ofSideband: 0.5 };
const LEAST_MARKS = 3;
const CARRIER_TIME_SHARE = 0.4;
/** The ramps of a burst are left out. */
const EDGE_SHARE = 0.06;

const unsure = (reason: string): Verdict => ({ modulation: null, evidence: [reason] });

/** Says what kind of signal a stretch holds. Each kind must be shown by a feature of its own: none is what is left over. */
export function classify(stretch: Stretch): Verdict {
  // What stands out of a faint event's band is more likely a neighbour.
  if (stretch.snr < LEAST_EVENT_SNR) return unsure('It is too weak to tell its kind.');
  const whole = isolate(stretch);
  if (!whole) return unsure('Its IQ shows nothing over the noise.');
  const keying = keyingOf(whole);
  const { runs, isGated, level } = keying;
  const snrDb = 10 * Math.log10(level ** 2 / whole.noise - 1);
  if (!(snrDb >= LEAST_SNR_DB) || runs.length === 0)
    return unsure(`It is under ${LEAST_SNR_DB} dB over the noise, too weak to tell its kind.`);
  const keyed = isGated && runs.length >= LEAST_MARKS ? asKeyedCarrier(whole, keying) : null;
  if (keyed) return keyed;

  const [first, last] = isGated
    ? runs.reduce((a, b) => (b[1] - b[0] > a[1] - a[0] ? b : a))
    : [runs[0][0], runs[runs.length - 1][1]];
  const [from, to] = [first + EDGE_SHARE * (last - first), last - EDGE_SHARE * (last - first)].map(Math.round);
  const ratio = stretch.rateHz / whole.rateHz;
  const signal = { ...whole, ...part(whole, from, to) };
  const around = { ...stretch, ...part(stretch, Math.round(from * ratio), Math.round(to * ratio)) };
  if (Math.min(2 * signal.i.length, around.i.length) < LEAST_SAMPLES)
    return unsure('Its bursts are too short to tell their kind.');
  if (mean(powersOf(signal)) < 4 * signal.noise) return unsure('It is too weak for most of the time to tell its kind.');

  const unevenness = unevennessOf(signal);
  const isSteady =
    unevenness.local <= STEADY.local &&
    (signal.bandwidthHz > STEADY.narrowHz || unevenness.overall <= STEADY.narrowOverall);
  const carrier = carrierOf(signal);
  // One symbol of slow FSK, or one crest of a fade, is a carrier too.
  const isMostOfIt = to - from >= CARRIER_TIME_SHARE * whole.i.length;
  return (
    (isSteady ? asChirp(signal) : null) ??
    (isMostOfIt ? asCarrier(signal, carrier, around) : null) ??
    (carrier.share < NO_CARRIER.ofPhases ? asPhaseKeyed(signal, unevenness) : null) ??
    (isSteady ? asFrequencyModulated(signal) : null) ??
    (carrier.share < NO_CARRIER.ofSideband ? asSideband(signal, unevenness) : null) ??
    asNoise(signal, unevenness) ??
    unsure('Its envelope is uneven, and it shows no carrier, symbol clock or syllables.')
  );
}
