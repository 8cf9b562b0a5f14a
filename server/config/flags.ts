/** A flag that sets one key of the config. It is also a variable, and another name for that key in YAML. */
export interface Flag {
  /** A dot leads into a group. */
  key: string;
  /** The placeholder for its value. A switch has none, and has a `--no-` form. */
  value?: string;
  help: string;
  repeats?: boolean;
  /** For a switch that is on by default: the help shows its `--no-` form. */
  negated?: boolean;
}

export const FLAGS = {
  host: { key: 'host', value: 'address', help: 'address to listen on' },
  port: { key: 'port', value: 'number', help: 'port to listen on; 0 takes any free one' },
  name: { key: 'name', value: 'name', help: "the receiver's name, or which of the config's receivers to use" },
  'data-dir': { key: 'dataDir', value: 'folder', help: 'folder for history, recordings and state' },
  history: { key: 'history.enabled', negated: true, help: 'keep no history' },
  disk: { key: 'disk', negated: true, help: 'write nothing at all to disk' },
  'record-events': { key: 'recorder.trigger.enabled', help: 'record the IQ samples of events as they happen' },
  webhook: { key: 'webhook.url', value: 'url', help: 'post new emitters, broken masks and outages there' },
  workers: { key: 'workers', value: 'count', help: 'analysis threads' },
  'log-level': { key: 'logLevel', value: 'level', help: 'debug, info, warn or error' },
  'log-format': { key: 'logFormat', value: 'format', help: 'json, text, or auto for text on a terminal' },

  token: { key: 'token', value: 'token', help: 'token that allows reading and control' },
  'read-token': { key: 'readToken', value: 'token', help: 'token that allows reading only' },
  open: { key: 'open', help: 'listen beyond loopback with no token' },
  'public-url': { key: 'publicUrl', value: 'url', help: 'address at which browsers reach it through a proxy' },
  'allow-host': { key: 'allowedHosts', value: 'name', repeats: true, help: 'further host name to answer to' },
  'trust-proxy': { key: 'trustedProxies', value: 'address', repeats: true, help: 'proxy whose headers are believed' },
  audio: { key: 'audio', negated: true, help: 'let nobody listen' },
  'max-clients': { key: 'maxClients', value: 'count', help: 'streams that may be open at once' },

  freq: { key: 'centerHz', value: 'hz', help: 'centre frequency, such as 433.92M' },
  rate: { key: 'sampleRateHz', value: 'hz', help: 'sample rate, such as 2400k' },
  gain: { key: 'gainDb', value: 'db', help: 'gain in dB, or auto' },
  ppm: { key: 'ppm', value: 'ppm', help: "error of the radio's clock" },
  'bias-tee': { key: 'biasTee', help: 'power the antenna' },
  offset: { key: 'offsetHz', value: 'hz', help: 'how far a converter shifts the antenna frequency up' },
  'direct-sampling': { key: 'directSampling', value: 'branch', help: 'RTL-SDR: off, i or q' },
  lna: { key: 'lnaDb', value: 'db', help: 'HackRF: LNA gain' },
  vga: { key: 'vgaDb', value: 'db', help: 'HackRF: VGA gain' },
  amplifier: { key: 'amplifier', help: 'HackRF: switch the RF amplifier on' },
  'baseband-filter': { key: 'basebandFilterHz', value: 'hz', help: 'HackRF: width of the baseband filter' },
  range: { key: 'sweep', value: 'low:high', help: 'sweep this range, such as 88M:108M' },
  bin: { key: 'sweep.binHz', value: 'hz', help: "width of a sweep's bins" },

  format: { key: 'format', value: 'format', help: 'sample format of raw input: cu8, cs8, cs16, cf32 and more' },
  'swap-iq': { key: 'swapIq', help: 'swap I and Q' },

  window: { key: 'windowSeconds', value: 'duration', help: 'duration of one Measurement, such as 250ms' },
  fft: {
    key: 'fftSize',
    value: 'size',
    help: 'Welch segment length: a power of two from 64 to 65536; by default, enough for the channels',
  },
  taper: { key: 'taper', value: 'name', help: 'segment taper: hann, blackman-harris, flat-top or rectangular' },
  overlap: { key: 'overlap', value: 'share', help: 'overlap of segments, from 0 to 0.9' },
  dc: { key: 'dc', value: 'mode', help: "remove or keep the receiver's DC offset" },
  confidence: { key: 'confidence', value: 'level', help: 'level of every interval' },
  sampling: { key: 'sampling', value: 'scheme', help: 'sparse scheme: random, uniform or phase-stepped' },
  period: { key: 'periodSeconds', value: 'duration', help: 'period for cyclic analysis, or auto' },
  seed: { key: 'seed', value: 'number', help: 'keys the random sampling' },
  calibration: {
    key: 'calibration',
    value: 'file',
    help: 'file from sdrmon calibrate, or a CSV table that turns dBFS into dBm',
  },

  channel: { key: 'channels', value: 'name=low:high', repeats: true, help: 'a watched channel' },
  'channel-file': {
    key: 'channelFiles',
    value: 'file',
    repeats: true,
    help: 'list of channels: CSV, CHIRP, RadioReference, gqrx, SDR++ or SDR#',
  },
  raster: { key: 'rasters', value: 'name=start:spacing:count', repeats: true, help: 'evenly spaced channels' },
  'band-plan': { key: 'bandPlans', value: 'plan', repeats: true, help: 'built-in channels, such as pmr446' },
  detailed: { key: 'detailed', value: 'name', repeats: true, help: 'channel to down-convert and measure in detail' },
  learn: {
    key: 'learnSeconds',
    value: 'duration',
    help: "emitters heard in a new band's first 1h are known, later ones new",
  },
  ignore: { key: 'ignore', value: 'low:high', repeats: true, help: 'range that raises no events' },
  threshold: { key: 'thresholdDb', value: 'db', help: 'fixed threshold in dBFS/Hz, in place of following the floor' },
  margin: { key: 'marginDb', value: 'db', help: 'least margin of the threshold over the floor' },
  hold: { key: 'holdSeconds', value: 'duration', help: 'a shorter pause does not end an event' },
  'min-duration': { key: 'minDurationSeconds', value: 'duration', help: 'shorter emissions raise no event' },
} as const satisfies Record<string, Flag>;

export type FlagName = keyof typeof FLAGS;

export const FLAG_NAMES = Object.keys(FLAGS) as FlagName[];

export function variableOf(flagName: string): string {
  return `SDRMON_${flagName.toUpperCase().replaceAll('-', '_')}`;
}
