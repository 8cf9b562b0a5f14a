import type { ReceiverSettings } from '../../../core/model/receiver.ts';
import { family, type Metric, type Sample, single } from '../metric.ts';
import type { Reading } from '../reading.ts';

const isRunning = ({ status }: Reading): boolean => status.state === 'running';

function whileRunning(name: string, help: string, read: (reading: Reading) => Sample[0]): Metric<Reading> {
  return single(name, help, (reading) => (isRunning(reading) ? read(reading) : null));
}

function middleHz({ sweep, centerHz }: ReceiverSettings): number | undefined {
  return sweep ? (sweep.lowHz + sweep.highHz) / 2 : centerHz;
}

function ageSeconds({ status, latest: { dBFS: window } }: Reading): number | null {
  if (!status.turn || !window?.start) return null;
  return Math.max(0, (Date.now() - Date.parse(window.start)) / 1000 - window.durationSeconds);
}

/** Whether samples arrive, and whether all of them are analysed. */
export const PIPELINE_METRICS: Metric<Reading>[] = [
  single('sdrmon_receiver_up', '1 while the receiver delivers samples, else 0.', (reading) => +isRunning(reading)),
  family(
    'sdrmon_receiver_info',
    'Always 1. Its labels describe the source.',
    ['kind', 'source', 'simulated'],
    ({ status }) => {
      const { kind, label, simulated } = status.source;
      return [[1, { kind, source: label, simulated: String(simulated) }]];
    },
  ),
  whileRunning(
    'sdrmon_center_frequency_hertz',
    'The tuning achieved, or the middle of the swept range.',
    ({ status }) => middleHz(status.settings),
  ),
  whileRunning('sdrmon_sample_rate_hertz', 'The sample rate achieved.', ({ status }) => status.settings.sampleRateHz),
  whileRunning('sdrmon_gain_db', 'The gain achieved. Absent while it is automatic.', ({ status: { settings } }) =>
    settings.gainDb === 'auto' ? null : settings.gainDb,
  ),
  single(
    'sdrmon_turn_share_ratio',
    'The share of the time for which a band has had its radio.',
    ({ status }) => status.turn?.share,
  ),
  single('sdrmon_turn_age_seconds', "Since the end of the window that a band's gauges describe.", ageSeconds),
  single('sdrmon_samples_total', 'Samples analysed.', ({ counters }) => counters.samples),
  single('sdrmon_dropped_samples_total', 'Samples lost before analysis.', ({ counters }) => counters.droppedSamples),
  single(
    'sdrmon_inferred_dropped_samples_total',
    'The part of the dropped samples that was inferred from the clock, not counted.',
    ({ counters }) => counters.inferredDroppedSamples,
  ),
  single(
    'sdrmon_clipped_samples_total',
    "Samples at the converter's limits.",
    ({ counters }) => counters.clippedSamples,
  ),
  single(
    'sdrmon_reconnects_total',
    'Times that samples flowed again after a failure.',
    ({ counters }) => counters.reconnects,
  ),
  single(
    'sdrmon_analysis_restarts_total',
    'Times that the analysis thread died and was replaced.',
    ({ counters }) => counters.analysisRestarts,
  ),
  single('sdrmon_measured_seconds_total', 'The length of all windows.', ({ tally }) => tally.measuredSeconds),
  family('sdrmon_flagged_seconds_total', 'The length of the windows that had a quality flag.', ['flag'], ({ tally }) =>
    Array.from(tally.flaggedSeconds, ([flag, seconds]) => [seconds, { flag }]),
  ),
  whileRunning(
    'sdrmon_ring_fill_ratio',
    'The share of the ring buffer that waits for analysis. At 1, samples are dropped.',
    ({ counters }) => counters.ringFill,
  ),
  whileRunning('sdrmon_ring_fill_peak_ratio', 'Held peak of the ring fill, read as each window closes.', (reading) =>
    Math.max(reading.counters.ringFill, reading.tally.ringFill.highest() ?? 0),
  ),
  whileRunning(
    'sdrmon_worker_lag_seconds',
    'How far analysis is behind the newest sample.',
    ({ counters }) => counters.lagSeconds,
  ),
];
