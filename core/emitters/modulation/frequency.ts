import { formatHz } from '../../units.ts';
import { median, quantile, type Verdict } from '../observation.ts';
import type { Isolated } from './isolate.ts';
import {
  blockMeans,
  centred,
  frequenciesOf,
  type Line,
  linesOf,
  mean,
  momentsOf,
  powersOf,
  shareOf,
  smoothed,
  spectrumOf,
  strobe,
  tabulate,
} from './signal.ts';

/** Noise alone gives a line this prominent in under one spectrum of a thousand. */
export const CLEAR_PROMINENCE = 18;
const HINT_PROMINENCE = 11;
const CHIRP = { share: 0.62, tolerance: 0.25, slowestHzPerSecond: 5000, leastSteps: 8 };
/** Lengths in samples over which the frequency is smoothed. One of them suits each symbol rate. */
const SCALES = [3, 5, 9, 17, 33, 65];
const KURTOSIS = { square: 1.28, twoLevels: 1.5, levels: 2.15, spread: 1.75, noise: 2.5 };
const KEPT = { keying: 0.5, sound: 0.75 };
const TONAL = { share: 0.8, partly: 0.55, lines: 6 };
const AUDIO_HZ = { lowest: 130, highest: 16_000 };
const PILOT_HZ = 19_000;
const MAINS_HZ = [50, 60, 100, 120];
/** IEEE 802.15.4 sends offset QPSK at this rate, whose waveform is that of FSK. */
const AMBIGUOUS_BAUD = 2e6;

export function formatBaud(baud: number): string {
  return formatHz(baud, 3).replace('Hz', 'Bd');
}

/** Its frequency moves at one rate nearly all of the time. */
export function asChirp(signal: Isolated): Verdict | null {
  const { rateHz, bandwidthHz } = signal;
  const frequencies = frequenciesOf(signal);
  for (let length = 4; length * CHIRP.leastSteps < frequencies.length; length *= 2) {
    const means = blockMeans(frequencies, length);
    const steps = tabulate(means.length - 1, (k) => means[k + 1] - means[k]);
    const usual = median(steps.map(Math.abs));
    const share = shareOf(
      steps,
      (step, k) => Math.abs(Math.abs(step) - usual) < CHIRP.tolerance * usual && step * steps[k - 1] > 0,
    );
    const slope = (usual * rateHz ** 2) / length;
    if (share < CHIRP.share || slope < CHIRP.slowestHzPerSecond || usual * rateHz < bandwidthHz / 100) continue;
    const sweep = `Its frequency sweeps at ${formatHz(slope / 1000, 3)} a millisecond, for ${(100 * share).toFixed(0)}% of the time.`;
    return { modulation: 'chirp', evidence: ['Its envelope is steady.', sweep] };
  }
  return null;
}

/** FSK has a symbol clock and a few levels. FM has tones or sound, and no clock. */
export function asFrequencyModulated(signal: Isolated): Verdict {
  const { rateHz } = signal;
  const frequencies = centred(frequenciesOf(signal));
  const power = mean(powersOf(signal));
  const all = SCALES.filter((scale) => 24 * scale <= frequencies.length).map((scale) =>
    viewOf(signal, power, frequencies, scale),
  );
  // Smoothing takes away the noise first, and then the modulation. What is left at last, such as a squelch tone, is not it.
  const views = all.filter(({ own }) => own >= KEPT.keying * all[0].own);
  const say = (modulation: Verdict['modulation'], ...facts: string[]): Verdict => ({
    modulation,
    evidence: ['Its envelope is steady.', ...facts],
  });
  if (!(views[0]?.own > 0)) return say(null, 'It is too short or too weak to tell how its frequency moves.');
  const clean = views.findLast(({ own }) => own >= KEPT.sound * views[0].own) ?? views[0];
  const spectrum = spectrumOf(views[0].values);
  const [pilot] = linesOf(spectrum, 1, (PILOT_HZ - 60) / rateHz, (PILOT_HZ + 60) / rateHz) as (Line | undefined)[];
  const deviation = formatHz(Math.sqrt(clean.variance) * rateHz, 2);
  if (pilot && pilot.prominence > CLEAR_PROMINENCE && pilot.share < 0.6 && signal.bandwidthHz > 3 * PILOT_HZ) {
    return say('fm', `Its frequency swings by ${deviation} RMS, and carries the 19 kHz pilot of stereo broadcasts.`);
  }

  const tones = linesOf(spectrumOf(clean.values), TONAL.lines, 0).filter(
    ({ prominence }) => prominence > CLEAR_PROMINENCE,
  );
  const tonalShare = tones.reduce((total, { share }) => total + share, 0);
  const crossings = clean.values.length * shareOf(clean.values, (value, n) => value * clean.values[n - 1] < 0);
  const squarest = views.reduce((best, view) => (view.kurtosis < best.kurtosis ? view : best));
  // A tone changes fastest twice in each cycle, and has two values in between.
  const isOfTone = ({ frequency }: Line): boolean =>
    tones.some((tone) => tone.share > 0.2 && Math.abs(frequency / tone.frequency - 2) < 0.02);
  const clocks = views
    .flatMap((view) => clockOf(view) ?? [])
    .filter((each) => !isOfTone(each))
    .sort((a, b) => a.kurtosis - b.kurtosis);
  const clock = clocks.find(
    ({ prominence, kurtosis }) => prominence > (kurtosis < KURTOSIS.twoLevels ? HINT_PROMINENCE : CLEAR_PROMINENCE),
  );
  const isKeyed = clock && clock.kurtosis < KURTOSIS.levels && tonalShare < TONAL.partly;
  if (isKeyed || (squarest.kurtosis < KURTOSIS.square && crossings >= 6)) {
    const levels =
      isKeyed && clock.kurtosis >= KURTOSIS.twoLevels ? 'several frequencies, over' : 'two frequencies, apart by';
    const spanHz = (quantile(squarest.values, 0.85) - quantile(squarest.values, 0.15)) * rateHz;
    const baud = isKeyed ? clock.frequency * rateHz : NaN;
    const facts = [
      `It steps between ${levels} about ${formatHz(spanHz, 2)}.`,
      ...(isKeyed ? [`Its symbol clock runs at ${formatBaud(baud)}.`] : []),
    ];
    const isAmbiguous = Math.abs(baud / AMBIGUOUS_BAUD - 1) < 0.02;
    return isAmbiguous
      ? say(null, ...facts, 'At that rate, FSK and the offset PSK of IEEE 802.15.4 look alike.')
      : say('fsk', ...facts);
  }

  const seconds = frequencies.length / rateHz;
  const pitchHz = crossings / (2 * seconds);
  if (tonalShare >= TONAL.share) {
    const toneHz = tones[0].frequency * rateHz;
    const swing = `Its frequency swings by ${deviation} RMS, to a tone of ${formatHz(toneHz, 3)}.`;
    if (MAINS_HZ.some((hertz) => Math.abs(toneHz / hertz - 1) < 0.02))
      return say(null, swing, "That may be a supply's ripple.");
    return say(toneHz <= AUDIO_HZ.highest && seconds >= 0.02 && toneHz * seconds >= 10 ? 'fm' : null, swing);
  }
  const isAudio = pitchHz >= AUDIO_HZ.lowest && pitchHz <= AUDIO_HZ.highest && seconds >= 0.02;
  const isWide = Math.sqrt(clean.variance) * rateHz >= 2.5 * pitchHz && crossings >= 30;
  const isNoiseLike = clean.kurtosis >= KURTOSIS.noise && crossings >= 100;
  const wouldShowClock =
    crossings >= 600 &&
    !clocks.some(({ prominence, kurtosis }) => prominence > HINT_PROMINENCE && kurtosis < KURTOSIS.levels);
  const isModulated = clean.own > 0.6 * clean.variance;
  const isClocked = tones.length === 0 && clocks.some(({ prominence }) => prominence > 2 * CLEAR_PROMINENCE);
  if (
    isAudio &&
    isModulated &&
    !isClocked &&
    clean.kurtosis >= KURTOSIS.spread &&
    (isWide || isNoiseLike || wouldShowClock)
  ) {
    return say('fm', `Its frequency swings by ${deviation} RMS at audio rates, with no levels and no symbol clock.`);
  }
  return say(null, `Its frequency swings by ${deviation} RMS, but shows neither a symbol clock nor sound for certain.`);
}

interface View extends ReturnType<typeof momentsOf> {
  scale: number;
  values: Float64Array;
  /** The variance that is not the noise's. */
  own: number;
}

function viewOf(signal: Isolated, power: number, frequencies: Float64Array, scale: number): View {
  const values = smoothed(frequencies, scale);
  const moments = momentsOf(values);
  const angle = (Math.PI * scale * signal.bandwidthHz) / signal.rateHz;
  const noise = ((signal.noise / (power - signal.noise)) * (1 - Math.sin(angle) / angle)) / (2 * Math.PI * scale) ** 2;
  return { scale, values, ...moments, own: moments.variance - noise };
}

/** The frequency changes fastest between symbols. The kurtosis is that of its values in their middles. */
function clockOf({ scale, values }: View): (Line & { kurtosis: number }) | null {
  const reach = Math.max(1, Math.floor(scale / 3));
  const changes = tabulate(
    values.length,
    (n) => (values[Math.min(values.length - 1, n + reach)] - values[Math.max(0, n - reach)]) ** 2,
  );
  const lowest = Math.max(1 / (5 * scale), 16 / values.length);
  const line = linesOf(spectrumOf(changes), 1, lowest, Math.min(0.45, 1.2 / scale)).at(0);
  if (!line || line.prominence < HINT_PROMINENCE) return null;
  return { ...line, kurtosis: momentsOf(strobe(values, changes, line.frequency, 'least')).kurtosis };
}
