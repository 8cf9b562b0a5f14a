import { emitterStatusSchema } from '../../../core/model/emitter.ts';
import { formatPlace } from '../../../core/text/emitters.ts';
import { family, type Metric, type Sample, single } from '../metric.ts';
import type { ChiefEmitter, Reading } from '../reading.ts';

const LABELS = ['emitter', 'frequency', 'name', 'status', 'modulation'];

function eachChief(read: (emitter: ChiefEmitter) => Sample[0]): (reading: Reading) => Sample[] {
  return ({ emitters }) =>
    emitters.chief.map((emitter) => {
      const { id, firstHz, name, status, modulation } = emitter;
      return [
        read(emitter),
        { emitter: id, frequency: formatPlace(firstHz), name: name ?? '', status, modulation: modulation ?? '' },
      ];
    });
}

/** However many emitters there are, only a few have series of their own. */
export const EMITTER_METRICS: Metric<Reading>[] = [
  family('sdrmon_emitters', 'Emitters that are new, known or ignored.', ['status'], ({ emitters }) =>
    emitterStatusSchema.options.map((status) => [emitters.counts[status], { status }]),
  ),
  single(
    'sdrmon_learning_remaining_seconds',
    'Until the band has been learned; 0 if it has.',
    ({ emitters }) => emitters.learningSecondsLeft,
  ),
  family(
    'sdrmon_new_emitter_info',
    '1 for each of the 10 newest emitters that are new.',
    ['emitter', 'frequency'],
    ({ emitters }) =>
      emitters.chief
        .filter(({ status }) => status === 'new')
        .map(({ id, firstHz }) => [1, { emitter: id, frequency: formatPlace(firstHz) }]),
  ),
  family('sdrmon_emitter_snr_db', 'The SNR of those, and of the 10 chief known ones.', LABELS, (reading) =>
    reading.latest.dBFS ? eachChief(({ snrDb }) => snrDb)(reading) : [],
  ),
  family(
    'sdrmon_emitter_duty_cycle_ratio',
    'Their share of the time on the air.',
    LABELS,
    eachChief(({ dutyCycle }) => dutyCycle.value),
  ),
  family(
    'sdrmon_emitter_last_seen_timestamp_seconds',
    'When each was last heard, in Unix time.',
    LABELS,
    eachChief(({ lastSeen }) => Date.parse(lastSeen ?? '') / 1000),
  ),
];
