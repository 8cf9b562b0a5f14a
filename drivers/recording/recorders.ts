/** How a program names its recordings. */
export interface Recorder {
  name: string;
  /** It may capture `center`, `rate`, `format`, `channels`, and a `time` that is UTC unless a `zone` follows. */
  pattern: RegExp;
  /** What the words that it writes for `format` mean. */
  formats?: Partial<Record<string, string>>;
  /** Its numbers are in millions, with no unit written. */
  isInMillions?: boolean;
}

const TIME = String.raw`(?<time>\d{8}[_T]\d{6})`;
const DECIMAL = String.raw`\d+(?:\.\d+)?`;
const URH_NUMBER = String.raw`\d+(?:[_.,]\d+)?[KMG]?`;
const BY_RADIO = { hackrf: 'cs8', rtlsdr: 'cu8', airspy: 'cs16', hydrasdr: 'cs16' };

function recorder(name: string, source: string, more: Partial<Recorder> = {}): Recorder {
  return { name, pattern: new RegExp(source, 'i'), ...more };
}

export const RECORDERS: readonly Recorder[] = [
  recorder('gqrx', String.raw`gqrx_${TIME}_(?<center>\d+)_(?<rate>\d+)_(?<format>fc)`, { formats: { fc: 'cf32' } }),
  recorder('SDR#', String.raw`SDRSharp_${TIME}Z_(?<center>\d+k?)Hz`),
  recorder('HDSDR', String.raw`HDSDR_${TIME}Z_(?<center>\d+k?)Hz`),
  recorder('SDRuno', String.raw`SDRuno_${TIME}Z_(?<center>\d+k?)Hz`),
  recorder('SDRconnect', String.raw`SDRconnect_IQ_\d{8}_\d{6}_(?<center>\d+)Hz`),
  recorder('SDR++', String.raw`baseband_(?<center>\d+)Hz_\d\d-\d\d-\d\d_`),
  recorder('SDRangel', String.raw`[_.](?<time>\d{4}-\d\d-\d\dT\d\d_\d\d_\d\d_\d{3})\.wav$`),
  recorder('hackrf_transfer', String.raw`HackRF_\d{8}_\d{6}Z_(?<center>\d+k)Hz`),
  recorder('KiwiSDR', String.raw`^${TIME}Z_(?<center>\d+)_(?:.*_)?iq\b`),
  recorder('URH', String.raw`-(?<center>${URH_NUMBER})Hz-(?<rate>${URH_NUMBER})Sps`),
  recorder('rtl_433', String.raw`^g\d+_(?<center>${DECIMAL}M)_(?<rate>${DECIMAL}k)\.`),
  recorder('LTE-Cell-Scanner', String.raw`^f(?<center>${DECIMAL})_s(?<rate>${DECIMAL})_bw.*_(?<format>hackrf|rtlsdr)`, {
    formats: BY_RADIO,
    isInMillions: true,
  }),
  recorder(
    'osmocom_fft',
    String.raw`-f(?<center>${DECIMAL}e\+\d+)-s(?<rate>${DECIMAL}e\+\d+)-t(?:(?<time>\d{14})(?<zone>[+-]\d{4})|\d{14})`,
  ),
  recorder('SigDigger', String.raw`sigdigger_${TIME}Z_(?<rate>\d+)_(?<center>\d+)_(?<format>float32)_iq`, {
    formats: { float32: 'cf32' },
  }),
  recorder(
    'SatDump',
    String.raw`(?<time>\d{4}-\d\d-\d\d_\d\d-\d\d-\d\d(?:-\d{3})?)_(?<rate>\d+)SPS_(?<center>\d+)Hz(?:\.(?<format>f32|s16|s8)$)?`,
    { formats: { f32: 'cf32', s16: 'cs16', s8: 'cs8' } },
  ),
  recorder(
    'RF Analyzer',
    String.raw`^\d{8}-\d{6}_.*_(?<format>HACKRF|RTLSDR|AIRSPY|HYDRASDR)_(?<center>\d+[kMG]?)Hz_(?<rate>\d+[kM]?)Sps\.iq$`,
    { formats: BY_RADIO },
  ),
  recorder(
    'WavViewDX',
    String.raw`^iq_(?<format>pcm16)_ch(?<channels>[12])_cf(?<center>\d+)_sr(?<rate>\d+)_dt(?:(?<time>\d{8}-\d{6})z|\d{8}-\d{6})`,
    { formats: { pcm16: 'cs16' } },
  ),
];
