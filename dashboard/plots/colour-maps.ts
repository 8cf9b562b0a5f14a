import { preference } from '../preferences/preferences.ts';

/** Evenly spaced samples of matplotlib's perceptually uniform maps, which are in the public domain (CC0). */
const STOPS = {
  inferno: '000004 1b0c41 4a0c6b 781c6d a52c60 cf4446 ed6925 fb9b06 f7d13d fcffa4',
  viridis: '440154 482878 3e4989 31688e 26828e 1f9e89 35b779 6ece58 b5de2b fde725',
  cividis: '00224e 123570 3b496c 575d6d 707173 8a8678 a59c74 c3b369 e1cc55 fee838',
  grey: '000000 ffffff',
};

export type ColourMap = keyof typeof STOPS;
export const COLOUR_MAPS = Object.keys(STOPS) as ColourMap[];
export const colourMap = preference('colours', COLOUR_MAPS);

export function colourStops(map: ColourMap): string[] {
  return STOPS[map].split(' ').map((hex) => `#${hex}`);
}

/** Red, green and blue from 0 to 255, at a position from 0 to 1. */
export function colourAt(map: ColourMap, position: number): number[] {
  const stops = colourStops(map);
  const scaled = position * (stops.length - 1);
  const below = Math.min(stops.length - 2, Math.floor(scaled));
  return [1, 3, 5].map((at) => {
    const [from, to] = [stops[below], stops[below + 1]].map((hex) => parseInt(hex.slice(at, at + 2), 16));
    return Math.round(from + (scaled - below) * (to - from));
  });
}

/** 256 pixels, laid out as in ImageData. */
export function colourTable(map: ColourMap, opacityAt: (position: number) => number = () => 1): Uint32Array {
  const bytes = new Uint8ClampedArray(4 * 256);
  for (let k = 0; k < 256; k++) bytes.set([...colourAt(map, k / 255), 255 * opacityAt(k / 255)], 4 * k);
  return new Uint32Array(bytes.buffer);
}
