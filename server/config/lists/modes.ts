import { lettersOf } from './table-header.ts';

export interface Mode {
  widthHz: number;
  /** The side of the listed frequency on which a single sideband lies. */
  side?: 1 | -1;
}

/** The channel that each mode usually takes. Where lists have both, FM is the 25 kHz kind and NFM the narrow one. */
const MODES: readonly (Mode & { names: string })[] = [
  { names: 'wfm wbfm fmw widefm wfmmono wfmstereo wfmoirt', widthHz: 200_000 },
  { names: 'fm tetra pocsag flex', widthHz: 25_000 },
  { names: 'nfm nbfm fmn narrowfm dmr dmre p25 p25e nxdn nxdne nxdn96 nxdn96e dn ysf c4fm m17', widthHz: 12_500 },
  { names: 'am amsync sam dsb', widthHz: 10_000 },
  { names: 'nam dv dstar dpmr nxdn48 nxdn48e', widthHz: 6250 },
  { names: 'usb', widthHz: 3000, side: 1 },
  { names: 'lsb', widthHz: 3000, side: -1 },
  { names: 'cw cwr cwl cwu ncw ncwr rtty rttyr', widthHz: 500 },
];

export const USUAL_WIDTH_HZ = 12_500;

export function findMode(text: string): Mode | undefined {
  const name = lettersOf(text);
  return MODES.find(({ names }) => names.split(' ').includes(name));
}
