import { formatFixed, HERTZ_UNITS } from '../../core/text/figures.ts';
import { formatDay, wallClock, zoneName, zoneOffsetMs } from '../../core/text/times.ts';
import { type Scale, scaleFor, TIME_SCALES } from '../../core/units.ts';
import { widthOf, type Range } from './range.ts';

export interface Tick {
  value: number;
  label: string;
}

export interface Axis {
  /** The quantity and its unit. */
  label: string;
  range: Range;
  /** As many as fit, given the axis's length and the room that a label of so many characters takes along it. */
  ticks(lengthPx: number, roomPx: (characters: number) => number): Tick[];
}

/** The smallest of 1, 2 and 5 times a power of ten that is at least `least`. */
export function roundStep(least: number): number {
  const decade = 10 ** Math.floor(Math.log10(least));
  return decade * ([1, 2, 5].find((multiple) => multiple * decade >= least) ?? 10);
}

function multiplesWithin([low, high]: Range, step: number): number[] {
  const first = Math.ceil(low / step - 1e-9);
  const count = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length: count < 200 ? count : 0 }, (_, k) => (first + k) * step);
}

/** Labels count in multiples of `unitSize`. */
export function linearAxis(label: string, range: Range, unitSize = 1): Axis {
  const ticksFor = (leastStep: number): Tick[] => {
    const step = roundStep(leastStep);
    const decimals = Math.min(12, Math.max(0, Math.ceil(-Math.log10(step / unitSize) - 1e-9)));
    return multiplesWithin(range, step).map((value) => ({ value, label: formatFixed(value / unitSize, decimals) }));
  };
  return {
    label,
    range,
    ticks(lengthPx, roomPx) {
      const perPixel = widthOf(range) / lengthPx;
      const longest = Math.max(1, ...ticksFor(perPixel * roomPx(3)).map((tick) => tick.label.length));
      return ticksFor(perPixel * roomPx(longest));
    },
  };
}

function scaledAxis(quantity: string, range: Range, scales: readonly Scale[]): Axis {
  const [size, symbol] = scaleFor(Math.max(...range.map(Math.abs)), scales);
  return linearAxis(`${quantity} (${symbol})`, range, size);
}

/** A range that reaches below zero belongs to a recording whose centre frequency is unknown. */
export function frequencyAxis(range: Range, isOffset = range[0] < 0): Axis {
  return scaledAxis(isOffset ? 'Offset from centre' : 'Frequency', range, HERTZ_UNITS);
}

export function secondsAxis(quantity: string, range: Range): Axis {
  return scaledAxis(
    quantity,
    range,
    TIME_SCALES.filter(([size]) => size <= 1 && size >= 1e-6),
  );
}

/** A logarithmic axis. Its range and values are the logarithms, to base 10, of what its labels show. */
export function decadeAxis(label: string, range: Range, format: (value: number) => string): Axis {
  return {
    label,
    range,
    ticks(lengthPx, roomPx) {
      const leastStep = (widthOf(range) / lengthPx) * roomPx(6);
      const places = leastStep < 0.3 ? [1, 2, 5] : leastStep < 0.47 ? [1, 3] : [1];
      return multiplesWithin([range[0] - 1, range[1]], Math.ceil(leastStep))
        .flatMap((decade) =>
          places.map((place) => ({ value: decade + Math.log10(place), label: format(place * 10 ** decade) })),
        )
        .filter(({ value }) => value >= range[0] && value <= range[1]);
    },
  };
}

const [MINUTE, HOUR, DAY] = [60, 3600, 86_400];
const CLOCK_STEPS_SECONDS = [
  ...[1, 2, 5, 10, 15, 30].flatMap((count) => [count, count * MINUTE]),
  ...[1, 2, 3, 6, 12].map((count) => count * HOUR),
  ...[1, 2, 7, 14, 28, 91, 364].map((count) => count * DAY),
].sort((a, b) => a - b);

/** Unix milliseconds, with ticks at round times of the zone's clocks. Midnight shows its date. */
export function clockAxis(range: Range, timeZone: string): Axis {
  return {
    label: `Time (${zoneName(range[1], timeZone)})`,
    range,
    ticks(lengthPx, roomPx) {
      const leastSeconds = (widthOf(range) / 1000 / lengthPx) * roomPx(8);
      const stepSeconds = CLOCK_STEPS_SECONDS.find((step) => step >= leastSeconds) ?? roundStep(leastSeconds);
      const wallRange = range.map((timeMs) => timeMs + zoneOffsetMs(timeMs, timeZone));
      return multiplesWithin([wallRange[0], wallRange[1]], 1000 * stepSeconds).flatMap((wallMs) => {
        const value = wallMs - zoneOffsetMs(wallMs - (wallRange[0] - range[0]), timeZone);
        // Clocks skip an hour when summer time begins.
        if (value + zoneOffsetMs(value, timeZone) !== wallMs) return [];
        const [date, time] = wallClock(value, timeZone).split(' ');
        if (stepSeconds < MINUTE) return { value, label: time };
        return { value, label: time === '00:00:00' ? formatDay(date) : time.slice(0, 5) };
      });
    },
  };
}

/** The abscissa on which the APD of Gaussian noise is a straight line of slope −1 (TR-09-458 §4.1). */
export function rayleighX(exceedance: number): number {
  return 10 * Math.log10(1 / Math.log(1 / exceedance));
}

export function exceedanceAt(x: number): number {
  return Math.exp(-(10 ** (-x / 10)));
}

/** In the order in which they claim room. */
const RAYLEIGH_PERCENTS = [37, 0.0001, 99, 1, 90, 10, 70, 0.01, 50, 80, 95, 20, 98, 5, 0.1, 60];

export function rayleighAxis(): Axis {
  const range: Range = [rayleighX(1e-7), rayleighX(0.992)];
  return {
    label: 'Time above the level (%), Rayleigh scale',
    range,
    ticks(lengthPx, roomPx) {
      const ticks: Tick[] = [];
      for (const percent of RAYLEIGH_PERCENTS) {
        const tick = { value: rayleighX(percent / 100), label: String(percent) };
        const isClear = ({ value, label }: Tick): boolean =>
          (Math.abs(value - tick.value) / widthOf(range)) * lengthPx >=
          0.75 * roomPx((label.length + tick.label.length) / 2);
        if (ticks.every(isClear)) ticks.push(tick);
      }
      return ticks.sort((a, b) => a.value - b.value);
    },
  };
}
