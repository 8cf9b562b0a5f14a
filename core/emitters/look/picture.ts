import { scratchDoubles } from '../../kernels/arena.ts';
import type { FrequencyRange } from '../../model/detection-settings.ts';
import type { Picture } from '../../model/emitter.ts';
import { frequencyAt, type Grid, spanOf } from '../../plan/bin-grid.ts';
import type { Stretch } from '../modulation/isolate.ts';
import { hannTaper, part, transform } from '../modulation/signal.ts';
import { quantile } from '../observation.ts';
import type { Row } from './recent-slices.ts';

const [COLUMNS, ROWS] = [32, 48];
const RANGE_DB = { least: 15, most: 45 };
const NOISE_QUANTILE = 0.25;
const NOISE_STRIDE = 7;
/** So many values at most are averaged into a pixel each way, which bounds the work for a long or a wide event. */
const MOST_AVERAGED = 4;
const SEGMENT_SAMPLES = 64;

/** An event in the spectrogram, with as much again round it. */
export function pictureOfRows(rows: readonly Row[], grid: Grid, { lowHz, highHz }: FrequencyRange): Picture | null {
  const marginHz = Math.max((highHz - lowHz) / 2, 6 * grid.stepHz);
  const { from, to } = spanOf(grid, { lowHz: lowHz - marginHz, highHz: highHz + marginHz });
  if (rows.length === 0 || to <= from) return null;
  const [columns, lines] = [Math.min(COLUMNS, to - from), Math.min(ROWS, rows.length)];
  const [across, down] = [(to - from) / columns, rows.length / lines].map((count) =>
    Math.min(MOST_AVERAGED, Math.ceil(count)),
  );
  const powers = scratchDoubles(columns * lines);
  for (let y = 0; y < lines * down; y++) {
    const { density } = rows[Math.floor((y * rows.length) / (lines * down))];
    const first = Math.floor(y / down) * columns;
    for (let x = 0; x < columns * across; x++) {
      powers[first + Math.floor(x / across)] += density[from + Math.floor((x * (to - from)) / (columns * across))] || 0;
    }
  }
  const last = rows[rows.length - 1];
  const durationSeconds = last.elapsedSeconds + last.durationSeconds - rows[0].elapsedSeconds;
  return { lowHz: frequencyAt(grid, from), highHz: frequencyAt(grid, to), durationSeconds, columns, ...shade(powers) };
}

/** From IQ, which resolves keying, tones and chirps that a slice would blur. */
export function pictureOfStretch(stretch: Stretch, middleHz: number): Picture {
  const { rateHz, flatHz } = stretch;
  const sampleCount = Math.min(stretch.i.length, 2 * ROWS * SEGMENT_SAMPLES);
  const first = Math.floor((stretch.i.length - sampleCount) / 2);
  const reach = Math.max(1, Math.min(SEGMENT_SAMPLES / 2 - 1, Math.floor((flatHz / rateHz) * SEGMENT_SAMPLES)));
  const columns = 2 * reach + 1;
  const taper = hannTaper(SEGMENT_SAMPLES);
  const powers = scratchDoubles(columns * ROWS);
  for (let y = 0; y < 2 * ROWS; y++) {
    const start = first + Math.floor((y * (sampleCount - SEGMENT_SAMPLES)) / (2 * ROWS - 1));
    const bins = transform(part(stretch, start, start + SEGMENT_SAMPLES), SEGMENT_SAMPLES, taper);
    for (let x = 0; x < columns; x++) {
      const bin = (x - reach + SEGMENT_SAMPLES) % SEGMENT_SAMPLES;
      powers[(y >> 1) * columns + x] += bins[2 * bin] ** 2 + bins[2 * bin + 1] ** 2;
    }
  }
  const halfHz = (columns * rateHz) / SEGMENT_SAMPLES / 2;
  return {
    lowHz: middleHz - halfHz,
    highHz: middleHz + halfHz,
    durationSeconds: sampleCount / rateHz,
    columns,
    ...shade(powers),
  };
}

function shade(powers: Float64Array): Pick<Picture, 'rangeDb' | 'pixels'> {
  let peak = Number.MIN_VALUE;
  const sampled = scratchDoubles(Math.ceil(powers.length / NOISE_STRIDE));
  for (let k = 0; k < powers.length; k++) peak = Math.max(peak, powers[k]);
  for (let k = 0; k < sampled.length; k++) sampled[k] = powers[NOISE_STRIDE * k];
  const noise = quantile(sampled, NOISE_QUANTILE);
  const darkest = Math.max(noise, peak / 10 ** (RANGE_DB.most / 10));
  const rangeDb = Math.round(Math.max(RANGE_DB.least, 10 * Math.log10(peak / darkest)));
  const bytes = new Uint8ClampedArray(powers.length);
  for (let k = 0; k < bytes.length; k++) bytes[k] = (2550 / Math.LN10 / rangeDb) * Math.log(powers[k] / darkest);
  return { rangeDb, pixels: btoa(Reflect.apply(String.fromCharCode, null, bytes) as string) };
}
