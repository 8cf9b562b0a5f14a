import * as query from './queries.ts';

export interface AlertRule {
  name: string;
  /** Gives a series for each thing that is wrong, and none otherwise. */
  expression: string;
  holdMinutes: number;
  severity: 'critical' | 'warning' | 'info';
  /** What happened. Its template uses only `$labels`, which Prometheus, vmalert and Grafana all provide. */
  summary: string;
  /** What to do. */
  description: string;
}

const SENSOR = '{{ $labels.instance }}{{ with $labels.site }} ({{ . }}){{ end }}';
const RECEIVER = `{{ $labels.receiver }} on ${SENSOR}`;
const CHANNEL = `{{ $labels.channel }} of ${RECEIVER}`;

const SCRAPED = 'up{job="sdrmon"}';
const MASK_BROKEN = 'increase(sdrmon_mask_broken_seconds_total[5m]) > 0';
const HISTORY_BYTES = 'sdrmon_storage_bytes{store="history"}';

/** The floor at another frequency, rate or gain is no baseline for this one. */
const UNLESS_RETUNED = ['sdrmon_center_frequency_hertz', 'sdrmon_sample_rate_hertz', 'sdrmon_gain_db']
  .map((setting) => `unless changes(${setting}[${query.BASELINE_RANGE}]) > 0`)
  .join('\n');

const impulsiveShare = (bound: 'low' | 'high'): string => query.median('sdrmon_impulsive_ratio', bound, '10m');

export const ALERT_RULES: readonly AlertRule[] = [
  {
    name: 'SdrmonUnreachable',
    expression: `${SCRAPED} == 0`,
    holdMinutes: 2,
    severity: 'critical',
    summary: `The daemon on ${SENSOR} cannot be scraped.`,
    description:
      "Check that it runs. Prometheus's Targets page gives the cause: 401 is a wrong token, and 403 a host name that needs --allow-host.",
  },
  {
    name: 'SdrmonSensorSilent',
    expression: `max_over_time(${SCRAPED}[1d]) unless ${SCRAPED}`,
    holdMinutes: 5,
    severity: 'critical',
    summary: `${SENSOR} has stopped reporting.`,
    description:
      "Check the sensor's power, its network link and its Prometheus agent. If it was retired, silence this: it ends a day after the last report.",
  },
  {
    name: 'SdrmonReceiverDown',
    expression: 'sdrmon_receiver_up == 0',
    holdMinutes: 2,
    severity: 'critical',
    summary: `${RECEIVER} delivers no samples.`,
    description:
      'The daemon keeps reopening it, and its dashboard gives the reason. Check the cable and the power, and run "sdrmon devices".',
  },
  {
    name: 'SdrmonReceiverFlapping',
    expression: 'increase(sdrmon_reconnects_total[30m]) > 5',
    holdMinutes: 0,
    severity: 'warning',
    summary: `${RECEIVER} was reopened more than 5 times in 30 minutes.`,
    description: 'Suspect the power supply, a long USB cable, or heat. Try a powered hub.',
  },
  {
    name: 'SdrmonSamplesDropping',
    expression: `${query.droppedShare('5m')} > 0.01`,
    holdMinutes: 10,
    severity: 'warning',
    summary: `${RECEIVER} loses more than 1% of its samples.`,
    description:
      'If sdrmon_ring_fill_peak_ratio is near 1, the CPU is short: lower the sample rate or the overlap. If not, the USB bus or the network loses them.',
  },
  {
    name: 'SdrmonOverload',
    expression: `${query.flaggedShare('5m', '', 'overload')} > 0.1`,
    holdMinutes: 5,
    severity: 'warning',
    summary: `${RECEIVER} is overloaded more than 10% of the time.`,
    description: 'Its levels are wrong, and it may show signals that are not there. Lower the gain, or add a filter.',
  },
  {
    name: 'SdrmonNoiseFloorRising',
    expression: [
      `${query.noiseRiseDb()} > 3`,
      // For the daemons of a fleet that are too old to give a baseline.
      `or (${query.noiseOverMedianDb()} > 3\nunless ${query.NOISE_BASELINE}\n${UNLESS_RETUNED})`,
    ].join('\n'),
    holdMinutes: 10,
    severity: 'warning',
    summary: `The noise floor of ${RECEIVER} is more than 3 dB over its usual level.`,
    description:
      'Find in the history when it began, and ask what was switched on then. A power supply, an LED driver or a solar inverter nearby is the usual cause. To accept the new level, reset the totals.',
  },
  {
    name: 'SdrmonChannelBusy',
    // The exemption looks as far back as the rate, or it would lapse at each failed scrape.
    expression: `${query.channelOccupancy('15m')} > 0.9\nunless max_over_time(sdrmon_channel_expects_carrier[15m])`,
    holdMinutes: 15,
    severity: 'warning',
    summary: `${CHANNEL} is busy more than 90% of the time.`,
    description:
      'Look at the waterfall for a stuck transmitter or an interferer. If the channel is meant to be always on, set expectCarrier on it.',
  },
  {
    name: 'SdrmonCarrierMissing',
    expression: [
      'sdrmon_channel_power_dbfs{bound="high"} < ignoring(bound) sdrmon_channel_threshold_dbfs',
      'and sdrmon_channel_expects_carrier',
    ].join('\n'),
    holdMinutes: 2,
    severity: 'critical',
    summary: `The carrier expected in ${CHANNEL} is missing.`,
    description:
      "Check the transmitter. If other signals fell at the same time, check this sensor's antenna and cable.",
  },
  {
    name: 'SdrmonCarrierUnwatched',
    expression: 'sdrmon_channel_out_of_band and sdrmon_channel_expects_carrier',
    holdMinutes: 5,
    severity: 'critical',
    summary: `The carrier expected in ${CHANNEL} lies outside the tuned band.`,
    description: "Its loss would raise no alert. Tune back, raise the sample rate, or correct the channel's edges.",
  },
  {
    name: 'SdrmonMaskSuspended',
    expression: 'sdrmon_mask_suspended == 1',
    holdMinutes: 10,
    severity: 'warning',
    summary: `The limit mask of ${RECEIVER} is suspended.`,
    description: 'It was learned with other settings, which the dashboard names. Return to them, or learn it again.',
  },
  {
    name: 'SdrmonMaskBroken',
    expression: [
      `(sdrmon_mask_broken_info and ignoring(frequency) ${MASK_BROKEN})`,
      `or ignoring(frequency) ${MASK_BROKEN}`,
    ].join('\n'),
    holdMinutes: 0,
    severity: 'warning',
    summary: `The spectrum of ${RECEIVER} went over its limit mask{{ with $labels.frequency }} at {{ . }}{{ end }}.`,
    description:
      'The events tagged over-mask give the time. If the signal is legitimate, raise the mask there or learn it again.',
  },
  {
    name: 'SdrmonNewEmitter',
    expression: 'sdrmon_new_emitter_info',
    holdMinutes: 0,
    severity: 'warning',
    summary: `${RECEIVER} hears a new emitter at {{ $labels.frequency }}.`,
    description: 'The Emitters view says what it is like. Mark it known or ignored there, which ends this alert.',
  },
  {
    name: 'SdrmonImpulsiveNoise',
    // Strong for more than 1% of the time is traffic, not impulses.
    expression: `${impulsiveShare('low')} > 0.00001\nand ignoring(bound) ${impulsiveShare('high')} < 0.01`,
    holdMinutes: 10,
    severity: 'info',
    summary: `${RECEIVER} hears persistent impulsive noise.`,
    description:
      'Look at the period on the dashboard. 10 ms or 8.33 ms points to arcing or switching on the mains; about a second, to an electric fence.',
  },
  {
    name: 'SdrmonStorageFailing',
    expression: 'sdrmon_storage_up == 0',
    holdMinutes: 5,
    severity: 'warning',
    summary: `The {{ $labels.store }} on ${SENSOR} cannot write.`,
    description: 'Monitoring goes on. GET api/v1/status gives the reason, which is most often a full disk.',
  },
  {
    name: 'SdrmonStorageDamaged',
    // A daemon whose whole folder is gone takes it for its first start, but Prometheus remembers the size.
    expression: [
      '(sdrmon_storage_damaged == 1 unless sdrmon_storage_damaged offset 1d == 1)',
      `or (${HISTORY_BYTES} < 0.1 * (max_over_time(${HISTORY_BYTES}[30m]) > 50e6))`,
    ].join('\n'),
    holdMinutes: 0,
    severity: 'warning',
    summary: `The {{ $labels.store }} on ${SENSOR} has lost stored data.`,
    description:
      'It was damaged, emptied or missing, and storage goes on. GET api/v1/status names the file that was kept. Check the disk, and that it is mounted.',
  },
];

/** By the name of the series that each records. */
export const RECORDING_RULES: Readonly<Record<string, string>> = {
  'channel:sdrmon_occupancy:ratio_rate5m': query.channelOccupancy('5m'),
  'channel:sdrmon_occupancy:ratio_rate15m': query.channelOccupancy('15m'),
  'receiver:sdrmon_band_occupancy:ratio_rate15m': query.bandOccupancy('15m'),
  'receiver:sdrmon_dropped_samples:ratio_rate5m': query.droppedShare('5m'),
  'receiver:sdrmon_clipped_samples:ratio_rate5m': query.clippedShare('5m'),
  'receiver:sdrmon_events_per_minute:rate5m': query.eventsPerMinute('5m'),
  [`receiver:sdrmon_noise_floor_rise_db:median${query.BASELINE_RANGE}`]: query.noiseOverMedianDb(),
};
