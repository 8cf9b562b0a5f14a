import { hostname } from 'node:os';
import type { Emitter } from '../../core/model/emitter.ts';
import type { Measurement } from '../../core/model/measurement.ts';
import type { ReceiverStatus } from '../../core/model/receiver.ts';
import { formatPlace } from '../../core/text/emitters.ts';
import { formatFixed } from '../../core/text/figures.ts';
import { formatSeconds } from '../../core/units.ts';
import { MaskBreaches } from '../receiver/mask-breaches.ts';
import type { Receiver } from '../receiver/receiver.ts';

type Subject =
  | { type: 'new-emitter'; emitter: Emitter }
  | { type: 'mask-broken'; frequencyHz: number; excessDb: number | null }
  | { type: 'receiver-down'; reason: string | null }
  | { type: 'receiver-up'; downSeconds: number };

export type Notice = Subject & {
  title: string;
  text: string;
  receiver: string;
  host: string;
  at: string;
  simulated: boolean;
};

/** A radio that is back sooner has only been reopened. */
const DOWN_MS = 5000;

/** Tells `send` of what a person should know about a receiver, until the returned function is called. */
export function watchForNotices(receiver: Receiver, send: (notice: Notice) => void, downMs = DOWN_MS): () => void {
  const host = hostname();
  const breaches = new MaskBreaches();
  let outage: { sinceMs: number; timer: NodeJS.Timeout; isTold: boolean } | null = null;

  function tell(title: string, detail: string, subject: Subject): void {
    const { simulated } = receiver.status().source;
    const text = `${title} at ${receiver.name} on ${host}${simulated ? ' (simulated)' : ''}: ${detail}`.replace(
      /\s+/g,
      ' ',
    );
    send({ ...subject, title, text, receiver: receiver.name, host, at: new Date().toISOString(), simulated });
  }

  function onEmitter(emitter: Emitter): void {
    const { status, summary, name, peakDb, unit } = emitter;
    if (status !== 'new') return;
    tell('New emitter', `${summary}, ${formatFixed(peakDb, 0)} ${unit}${name === null ? '' : `, in ${name}`}.`, {
      type: 'new-emitter',
      emitter,
    });
  }

  function onMeasurement(measurement: Measurement): void {
    const [frequencyHz, excessDb] = [breaches.add(measurement), measurement.mask.worstExcessDb];
    if (frequencyHz === null) return;
    tell('Mask broken', `${formatFixed(excessDb)} dB over at ${formatPlace(frequencyHz)}.`, {
      type: 'mask-broken',
      frequencyHz,
      excessDb,
    });
  }

  function onStatus({ state }: ReceiverStatus): void {
    if (state === 'running' && outage) {
      const downSeconds = (performance.now() - outage.sinceMs) / 1000;
      if (outage.isTold)
        tell('Receiver back', `it was down for ${formatSeconds(downSeconds, 2)}.`, {
          type: 'receiver-up',
          downSeconds,
        });
      clearTimeout(outage.timer);
      outage = null;
    } else if ((state === 'down' || state === 'ended') && !outage) {
      const timer = setTimeout(() => {
        const { reason } = receiver.status();
        if (outage) outage.isTold = true;
        tell('Receiver down', reason ?? 'it delivers no samples.', { type: 'receiver-down', reason });
      }, downMs);
      outage = { sinceMs: performance.now(), timer, isTold: false };
    }
  }

  receiver.on('emitter', onEmitter).on('measurement', onMeasurement).on('status', onStatus);
  return () => {
    receiver.off('emitter', onEmitter).off('measurement', onMeasurement).off('status', onStatus);
    clearTimeout(outage?.timer);
  };
}
