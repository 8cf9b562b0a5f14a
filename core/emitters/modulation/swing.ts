import type { Isolated } from './isolate.ts';
import {
  blockMeans,
  centred,
  CLEAR_PROMINENCE,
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

/** The instantaneous frequency, smoothed over `scale` samples. */
interface View extends ReturnType<typeof momentsOf> {
  scale: number;
  values: Float64Array;
  /** The variance that is not the noise's. */
  own: number;
}

/** A symbol clock, and what the frequency is like in the middles of the symbols. */
interface Clock extends Line {
  kurtosis: number;
  /** It keeps to a few evenly spaced values. */
  hasLevels: boolean;
}

/** How a signal's frequency moves. */
export interface Swing {
  /** The least smoothed, the most that keeps the modulation, and the one that is most like two levels. */
  finest: View;
  clean: View;
  squarest: View;
  tones: Line[];
  tonalShare: number;
  /** Of its mean. */
  crossings: number;
  /** The deviation in the loudest part of the time over that in the quietest. */
  loudnessRatio: number;
  /** The most like two levels first. */
  clocks: Clock[];
}

const HINT_PROMINENCE = 11;
/** One of these suits each symbol rate. */
const SCALES = [3, 5, 9, 17, 33, 65];
const KEPT = { keying: 0.5, sound: 0.75 };
const MOST_TONES = 6;
const LOUDNESS_BLOCKS = 6;
/** The steps between 4 to 8 levels, in standard deviations, and how sharply the values must keep to them. */
const LEVELS = { leastStep: 0.4, mostStep: 1.05, sharpness: 0.14, symbols: 600 };

/** Null if it is too short or too weak. */
export function swingOf(signal: Isolated): Swing | null {
  const frequencies = centred(frequenciesOf(signal));
  const power = mean(powersOf(signal));
  const all = SCALES.filter((scale) => 24 * scale <= frequencies.length).map((scale) =>
    viewOf(signal, power, frequencies, scale),
  );
  // Smoothing takes away the noise first, and then the modulation. What is left at last, such as a squelch tone, is not it.
  const views = all.filter(({ own }) => own >= KEPT.keying * all[0].own);
  const finest = views.at(0);
  if (!finest || !(finest.own > 0)) return null;
  const clean = views.findLast(({ own }) => own >= KEPT.sound * finest.own) ?? finest;
  const { values } = clean;
  const tones = linesOf(spectrumOf(values), MOST_TONES, 0).filter(({ prominence }) => prominence > CLEAR_PROMINENCE);
  // A tone changes fastest twice in each cycle, and has two values in between.
  const isOfTone = ({ frequency }: Line): boolean =>
    tones.some((tone) => tone.share > 0.2 && Math.abs(frequency / tone.frequency - 2) < 0.02);
  const loudness = blockMeans(
    values.map((value) => value * value),
    Math.floor(values.length / LOUDNESS_BLOCKS),
  );
  return {
    ...{ finest, clean, tones },
    squarest: views.reduce((best, view) => (view.kurtosis < best.kurtosis ? view : best)),
    tonalShare: tones.reduce((total, { share }) => total + share, 0),
    crossings: values.length * shareOf(values, (value, n) => value * values[n - 1] < 0),
    loudnessRatio: Math.sqrt(Math.max(...loudness) / Math.min(...loudness)),
    clocks: views
      .flatMap((view) => clockOf(view) ?? [])
      .filter((clock) => !isOfTone(clock))
      .sort((a, b) => a.kurtosis - b.kurtosis),
  };
}

function viewOf(signal: Isolated, power: number, frequencies: Float64Array, scale: number): View {
  const values = smoothed(frequencies, scale);
  const moments = momentsOf(values);
  const angle = (Math.PI * scale * signal.bandwidthHz) / signal.rateHz;
  const noise = ((signal.noise / (power - signal.noise)) * (1 - Math.sin(angle) / angle)) / (2 * Math.PI * scale) ** 2;
  return { scale, values, ...moments, own: moments.variance - noise };
}

/** The frequency changes fastest between symbols. */
function clockOf({ scale, values }: View): Clock | null {
  const reach = Math.max(1, Math.floor(scale / 3));
  const changes = tabulate(
    values.length,
    (n) => (values[Math.min(values.length - 1, n + reach)] - values[Math.max(0, n - reach)]) ** 2,
  );
  const lowest = Math.max(1 / (5 * scale), 16 / values.length);
  const line = linesOf(spectrumOf(changes), 1, lowest, Math.min(0.45, 1.2 / scale)).at(0);
  if (!line || line.prominence < HINT_PROMINENCE) return null;
  const symbols = strobe(values, changes, line.frequency);
  const { kurtosis, variance } = momentsOf(symbols);
  return { ...line, kurtosis, hasLevels: hasLevels(symbols.subarray(0, LEVELS.symbols), Math.sqrt(variance)) };
}

/** Wrapped round a circle whose length is the step between them, all levels fall on one point. */
function hasLevels(symbols: Float64Array, deviation: number): boolean {
  const least = Math.max(LEVELS.sharpness, 2.7 / Math.sqrt(symbols.length));
  for (let step = LEVELS.leastStep; step <= LEVELS.mostStep; step *= 1.04) {
    const turn = (2 * Math.PI) / (step * deviation);
    let [re, im] = [0, 0];
    for (let k = 0; k < symbols.length; k++) {
      re += Math.cos(turn * symbols[k]);
      im += Math.sin(turn * symbols[k]);
    }
    if (Math.hypot(re, im) > least * symbols.length) return true;
  }
  return false;
}
