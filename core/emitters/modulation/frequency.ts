import { formatHz } from '../../units.ts';
import { quantile, type Verdict } from '../observation.ts';
import type { Isolated } from './isolate.ts';
import { CLEAR_PROMINENCE, linesOf, momentsOf, spectrumOf } from './signal.ts';
import { type Swing, swingOf } from './swing.ts';

const KURTOSIS = { square: 1.28, twoLevels: 1.5, levels: 2.15, spread: 1.75, noise: 2.5, spiky: 2.7 };
const TONAL = { share: 0.8, partly: 0.55 };
const AUDIO = { lowestHz: 130, voiceHz: 3500, highestHz: 16_000, leastSeconds: 0.02 };
const SYLLABIC = { loudnessRatio: 1.4, seconds: 0.2, crossings: 300 };
const SAWTOOTH = { skewness: 0.7, kurtosis: 2.1 };
const PILOT_HZ = 19_000;
const MAINS_HZ = [50, 60, 100, 120];
/** IEEE 802.15.4 sends offset QPSK at this rate, whose waveform is that of FSK. */
const AMBIGUOUS_BAUD = 2e6;

export function formatBaud(baud: number): string {
  return formatHz(baud, 3).replace('Hz', 'Bd');
}

function say(modulation: Verdict['modulation'], ...facts: string[]): Verdict {
  return { modulation, evidence: ['Its envelope is steady.', ...facts] };
}

function swings({ clean }: Swing, rateHz: number): string {
  return `Its frequency swings by ${formatHz(Math.sqrt(clean.variance) * rateHz, 2)} RMS`;
}

/** FSK has a symbol clock and a few levels. FM has a pilot, tones or sound. */
export function asFrequencyModulated(signal: Isolated): Verdict {
  const swing = swingOf(signal);
  if (!swing) return say(null, 'It is too short or too weak to tell how its frequency moves.');
  return (
    asBroadcast(swing, signal) ??
    asKeyed(swing, signal) ??
    asSawtooth(swing) ??
    asTones(swing, signal) ??
    asSound(swing, signal) ??
    say(null, `${swings(swing, signal.rateHz)}, but shows neither symbols nor sound for certain.`)
  );
}

function asBroadcast(swing: Swing, { rateHz, bandwidthHz }: Isolated): Verdict | null {
  if (bandwidthHz <= 3 * PILOT_HZ) return null;
  const pilot = linesOf(spectrumOf(swing.finest.values), 1, (PILOT_HZ - 60) / rateHz, (PILOT_HZ + 60) / rateHz).at(0);
  if (!pilot || pilot.prominence < CLEAR_PROMINENCE || pilot.share > 0.6) return null;
  return say('fm', `${swings(swing, rateHz)}, and carries the 19 kHz pilot of stereo broadcasts.`);
}

function asKeyed({ clocks, finest, squarest, crossings, tonalShare }: Swing, { rateHz }: Isolated): Verdict | null {
  // The steps of PSK are spikes of frequency, which have a clock and levels too.
  if (finest.kurtosis > KURTOSIS.spiky) return null;
  const clock = clocks.find(
    ({ prominence, kurtosis, hasLevels }) =>
      tonalShare < TONAL.partly &&
      (kurtosis < KURTOSIS.twoLevels || (hasLevels && kurtosis < KURTOSIS.levels && prominence > CLEAR_PROMINENCE)),
  );
  if (!clock && !(squarest.kurtosis < KURTOSIS.square && crossings >= 6)) return null;
  const span = formatHz((quantile(squarest.values, 0.85) - quantile(squarest.values, 0.15)) * rateHz, 2);
  const isTwo = !clock || clock.kurtosis < KURTOSIS.twoLevels;
  const steps = `It steps between ${isTwo ? `two frequencies, about ${span} apart` : `several frequencies, over about ${span}`}.`;
  if (!clock) return say('fsk', steps);
  const baud = clock.frequency * rateHz;
  const facts = [steps, `Its symbol clock runs at ${formatBaud(baud)}.`];
  if (Math.abs(baud / AMBIGUOUS_BAUD - 1) > 0.02) return say('fsk', ...facts);
  return say(null, ...facts, 'At that rate, FSK and the offset PSK of IEEE 802.15.4 look alike.');
}

/** A sweep too quick for its slope to be measured still climbs one way and jumps back. */
function asSawtooth({ clean: { values, scale, kurtosis } }: Swing): Verdict | null {
  const { skewness } = momentsOf(values.subarray(scale).map((value, n) => value - values[n]));
  if (Math.abs(skewness) < SAWTOOTH.skewness || kurtosis > SAWTOOTH.kurtosis) return null;
  return say('chirp', 'Its frequency sweeps one way and jumps back, again and again.');
}

function asTones(swing: Swing, { rateHz, i }: Isolated): Verdict | null {
  if (swing.tonalShare < TONAL.share) return null;
  const [toneHz, seconds] = [swing.tones[0].frequency * rateHz, i.length / rateHz];
  const fact = `${swings(swing, rateHz)}, to a tone of ${formatHz(toneHz, 3)}.`;
  if (MAINS_HZ.some((hertz) => Math.abs(toneHz / hertz - 1) < 0.02))
    return say(null, fact, "That may be a supply's ripple.");
  // The preamble of FSK is a tone too, but a short one.
  return say(toneHz <= AUDIO.highestHz && seconds >= AUDIO.leastSeconds && toneHz * seconds >= 10 ? 'fm' : null, fact);
}

function asSound(swing: Swing, { rateHz, i }: Isolated): Verdict | null {
  const { clean, clocks, tones, crossings, loudnessRatio } = swing;
  const seconds = i.length / rateHz;
  const pitchHz = crossings / (2 * seconds);
  const isAudio = pitchHz >= AUDIO.lowestHz && pitchHz <= AUDIO.highestHz && seconds >= AUDIO.leastSeconds;
  if (!isAudio || clean.own < 0.6 * clean.variance || clean.kurtosis < KURTOSIS.spread) return null;
  const isSyllabic =
    loudnessRatio >= SYLLABIC.loudnessRatio && seconds >= SYLLABIC.seconds && crossings >= SYLLABIC.crossings;
  if (isSyllabic && !clocks.some(({ hasLevels }) => hasLevels)) {
    return say('fm', `${swings(swing, rateHz)} at audio rates, and swells and fades like speech.`);
  }
  const isClocked = tones.length === 0 && clocks.some(({ prominence }) => prominence > 2 * CLEAR_PROMINENCE);
  const isWide = Math.sqrt(clean.variance) * rateHz >= 2.5 * pitchHz && crossings >= 30;
  const isNoiseLike = clean.kurtosis >= KURTOSIS.noise && crossings >= 100;
  const wouldShowClock = crossings >= 600 && !clocks.some(({ kurtosis }) => kurtosis < KURTOSIS.levels);
  // Filtered symbols look like noise too, and faster than a voice that is the likelier.
  if (isClocked || pitchHz > AUDIO.voiceHz || !(isWide || isNoiseLike || wouldShowClock)) return null;
  return say('fm', `${swings(swing, rateHz)} at audio rates, with no levels and no symbol clock.`);
}
