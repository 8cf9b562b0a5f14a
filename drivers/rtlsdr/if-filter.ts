/** The R82xx's oscillator is a VCO of 1.77 to 3.54 GHz, divided by 2 to 64. */
export const MIN_VCO_HZ = 1_770_000_000;
export const MIN_LO_HZ = MIN_VCO_HZ / 64;

export interface IfFilter {
  maxRateHz: number;
  /** The middle of its passband. */
  ifHz: number;
  /** For register 0x0b: the high-pass and low-pass corners. */
  corners: number;
}

/** 6 MHz wide. Its high IF lets the tuner reach lowest. */
export const WIDE_FILTER: IfFilter = { maxRateHz: Infinity, ifHz: 3_570_000, corners: 0x6b };

/** In kHz: the highest rate for which librtlsdr was seen to choose each setting, and its IF. */
const NARROW_FILTERS = [
  [300, 2125, 0xe6],
  [1200, 1700, 0xeb],
  [1450, 1575, 0xec],
  [1550, 1525, 0xed],
  [1600, 1500, 0xee],
  [1700, 1450, 0xef],
  [1800, 1750, 0xac],
  [1900, 1700, 0xad],
  [1950, 1675, 0xae],
  [2050, 1625, 0xaf],
  [2080, 1640, 0xcf],
  [2180, 1940, 0x8c],
  [2280, 1890, 0x8d],
  [2330, 1865, 0x8e],
  [2430, 1815, 0x8f],
].map(([rateKhz, ifKhz, corners]): IfFilter => ({ maxRateHz: 1000 * rateKhz, ifHz: 1000 * ifKhz, corners }));

/** The narrowest that passes the whole sample rate. Whatever else it passes only uses up the converter's 8 bits. */
export function ifFilterFor(sampleRateHz: number): IfFilter {
  return NARROW_FILTERS.find(({ maxRateHz }) => Math.floor(sampleRateHz) <= maxRateHz) ?? WIDE_FILTER;
}
