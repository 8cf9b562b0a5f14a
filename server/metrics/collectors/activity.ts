import { formatPlace } from '../../../core/text/emitters.ts';
import { channelsOutOfBand } from '../../receiver/warnings.ts';
import { bounds, family, type Metric, type Sample, single } from '../metric.ts';
import type { Reading } from '../reading.ts';
import { twins } from './levels.ts';

/** Follows the settings, so that a channel counts from 0 when it is added, and goes when it is removed. */
function channelSeconds(field: 'busySeconds' | 'observedSeconds'): (reading: Reading) => Sample[] {
  return ({ status, tally }) =>
    status.settings.channels.map(({ name }) => [tally.channels.get(name)?.[field] ?? 0, { channel: name }]);
}

/** Channels, events and the limit mask. */
export const ACTIVITY_METRICS: Metric<Reading>[] = [
  ...twins(
    'sdrmon_channel_power_dbfs',
    "Mean power between the channel's edges.",
    ['channel', 'bound'],
    ({ channels }) => channels.flatMap(({ name, power }) => bounds(power, { channel: name })),
  ),
  ...twins(
    'sdrmon_channel_peak_power_dbfs',
    "Held peak of the channel's power.",
    ['channel'],
    ({ unit, channels }, tally) =>
      channels.map(({ name, peakDb }) => [
        tally.channels.get(name)?.peakDb[unit].highest() ?? peakDb,
        { channel: name },
      ]),
  ),
  ...twins('sdrmon_channel_threshold_dbfs', 'The power over which the channel is busy.', ['channel'], ({ channels }) =>
    channels.map(({ name, thresholdDb }) => [thresholdDb, { channel: name }]),
  ),
  family(
    'sdrmon_channel_busy_seconds_total',
    'Time that the channel was busy.',
    ['channel'],
    channelSeconds('busySeconds'),
  ),
  family(
    'sdrmon_channel_observed_seconds_total',
    'Time that the channel was observed.',
    ['channel'],
    channelSeconds('observedSeconds'),
  ),
  family(
    'sdrmon_channel_expects_carrier',
    '1 for a channel with expectCarrier set, else absent.',
    ['channel'],
    ({ status }) =>
      status.settings.channels.map(({ name, expectCarrier }) => [expectCarrier ? 1 : null, { channel: name }]),
  ),
  family(
    'sdrmon_channel_out_of_band',
    '1 for a channel that is not wholly in the tuned band, else absent.',
    ['channel'],
    ({ status }) =>
      status.state === 'running' ? channelsOutOfBand(status.settings).map(({ name }) => [1, { channel: name }]) : [],
  ),
  family(
    'sdrmon_band_occupancy_ratio',
    'The share of time-frequency cells over the threshold.',
    ['bound'],
    ({ latest }) => bounds(latest.dBFS?.bandOccupancy),
  ),
  single(
    'sdrmon_band_busy_seconds_total',
    'The length of each window times its band occupancy.',
    ({ tally }) => tally.bandBusySeconds,
  ),
  single('sdrmon_events_total', 'Events that have begun.', ({ tally }) => tally.events),
  single('sdrmon_open_events', 'Events that are on the air.', ({ latest, openEvents }) => latest.dBFS && openEvents),
  single(
    'sdrmon_event_peak_snr_db',
    'Held peak of the signal-to-noise ratio of events. Absent if there was none.',
    ({ latest, tally }) => latest.dBFS && tally.eventSnrDb.highest(),
  ),
  single(
    'sdrmon_mask_segments',
    'The size of the limit mask; 0 if there is none.',
    ({ status }) => status.settings.mask.length,
  ),
  single(
    'sdrmon_mask_suspended',
    '1 while the settings are not those that the mask was learned with. Absent with no mask.',
    ({ status }) =>
      status.settings.mask.length > 0 ? +status.warnings.some(({ code }) => code === 'mask-suspended') : null,
  ),
  single(
    'sdrmon_mask_broken_seconds_total',
    'Time that the spectrum was over the mask.',
    ({ tally }) => tally.maskBrokenSeconds,
  ),
  family(
    'sdrmon_mask_broken_info',
    '1 for each of up to 5 places where the mask was broken in the last 6 minutes.',
    ['frequency'],
    ({ tally }) =>
      [...new Set(tally.maskBreaches.frequenciesHz.map(formatPlace))].map((frequency) => [1, { frequency }]),
  ),
  single(
    'sdrmon_mask_peak_excess_db',
    'Held peak of how far the spectrum was over the mask; 0 if it was not. Absent with no mask.',
    ({ latest: { dBFS }, tally }) =>
      dBFS && dBFS.mask.state !== 'none' ? (tally.maskExcessDb.highest() ?? dBFS.mask.worstExcessDb ?? 0) : null,
  ),
];
