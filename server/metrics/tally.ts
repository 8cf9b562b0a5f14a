import type { SpectrumEvent } from '../../core/model/event.ts';
import type { Measurement } from '../../core/model/measurement.ts';
import { MaskBreaches } from '../receiver/mask-breaches.ts';
import type { Receiver } from '../receiver/receiver.ts';
import { PeakHold } from './peak-hold.ts';

export type Unit = Measurement['unit'];

export interface ChannelTally {
  busySeconds: number;
  observedSeconds: number;
  peakDb: Record<Unit, PeakHold>;
}

/** A counter must exist at 0 before it first rises, or `rate()` misses that rise. */
const EXPECTED_FLAGS = ['overload', 'gap', 'nonstationary', 'drifting', 'few-samples'];

const levelPeaks = (): Record<Unit, PeakHold> => ({ dBFS: new PeakHold(), dBm: new PeakHold(), dB: new PeakHold() });

/** Sums and peaks over every window and event of one receiver, so that nothing between two scrapes is lost. */
export class Tally {
  readonly receiver: Receiver;
  measuredSeconds = 0;
  bandBusySeconds = 0;
  periodicSeconds = 0;
  maskBrokenSeconds = 0;
  events = 0;
  readonly flaggedSeconds = new Map(EXPECTED_FLAGS.map((flag) => [flag, 0]));
  /** Those of the latest window, by name. */
  channels = new Map<string, ChannelTally>();
  readonly peakDb = levelPeaks();
  readonly eventSnrDb = new PeakHold();
  readonly maskExcessDb = new PeakHold();
  readonly maskBreaches = new MaskBreaches();
  readonly ringFill = new PeakHold();

  constructor(receiver: Receiver) {
    this.receiver = receiver;
    receiver.on('measurement', this.#addWindow).on('event', this.#addEvent);
  }

  close(): void {
    this.receiver.off('measurement', this.#addWindow).off('event', this.#addEvent);
  }

  readonly #addEvent = (event: SpectrumEvent, isNew: boolean): void => {
    if (isNew) this.events++;
    this.eventSnrDb.add(event.snrDb);
  };

  readonly #addWindow = (shown: Measurement, { measurement }: { measurement: Measurement }): void => {
    const { durationSeconds, mask } = measurement;
    this.measuredSeconds += durationSeconds;
    this.bandBusySeconds += durationSeconds * (measurement.bandOccupancy.value ?? 0);
    if (measurement.cyclic) this.periodicSeconds += durationSeconds;
    for (const flag of measurement.quality.flags) {
      this.flaggedSeconds.set(flag, (this.flaggedSeconds.get(flag) ?? 0) + durationSeconds);
    }
    this.maskBrokenSeconds += mask.brokenSeconds;
    this.maskExcessDb.add(mask.worstExcessDb);
    this.maskBreaches.add(measurement);
    this.ringFill.add(this.receiver.counters().ringFill);
    this.#addChannels(measurement);
    this.#addPeaks(measurement);
    if (shown.unit !== measurement.unit) this.#addPeaks(shown);
  };

  #addChannels({ channels }: Measurement): void {
    const before = this.channels;
    this.channels = new Map();
    for (const { name, busySeconds, observedSeconds } of channels) {
      const tally = before.get(name) ?? { busySeconds: 0, observedSeconds: 0, peakDb: levelPeaks() };
      tally.busySeconds += busySeconds;
      tally.observedSeconds += observedSeconds;
      this.channels.set(name, tally);
    }
  }

  #addPeaks({ unit, power, channels }: Measurement): void {
    this.peakDb[unit].add(power.peakDb);
    for (const { name, peakDb } of channels) this.channels.get(name)?.peakDb[unit].add(peakDb);
  }
}
