import { batch, computed, effect, signal, untracked } from '@preact/signals';
import type { SpectrumEvent } from '../../core/model/event.ts';
import type { Frame } from '../../core/model/frame.ts';
import type { Measurement } from '../../core/model/measurement.ts';
import type { ReceiverStatus } from '../../core/model/receiver.ts';
import type { ServiceStatus, Session } from '../../core/model/service.ts';
import type { StreamMessage } from '../../core/model/stream.ts';
import { textParameter } from '../state/route.ts';
import { apiUrl, receiverUrl, request } from './api.ts';
import { followStream } from './stream.ts';

const MAX_TREND_POINTS = 600;
const MAX_EVENTS = 500;
const STALE_AFTER_SECONDS = 4;

/** What is kept of each Measurement. */
interface TrendPoint extends Pick<Measurement, 'durationSeconds' | 'samples' | 'quality'> {
  startMs: number;
  power: Measurement['power']['dense'];
}

/** What the daemon says about the chosen receiver, as signals. */
export const connection = signal<'connecting' | 'open' | 'lost'>('connecting');
export const session = signal<Session>({ canControl: false, signInRequired: false });
export const audioAllowed = signal(true);
export const receiverNames = signal<string[]>([]);
export const status = signal<ReceiverStatus | null>(null);
/** Its `startMs` is always known: a recording without a date is put on the wall clock. */
export const frame = signal<Frame | null>(null);
export const measurement = signal<Measurement | null>(null);
export const trend = signal<TrendPoint[]>([]);
/** The most recently changed is last. */
export const events = signal<SpectrumEvent[]>([]);
export const unit = signal<Measurement['unit']>('dBFS');

export const wantedReceiver = textParameter('receiver');
export const receiverName = computed(() => status.value?.name ?? null);

/** Its band shares a radio, and another has it now. */
export const awaitsTurn = computed(() => status.value?.turn?.isOn === false);
export const isFlowing = computed(
  () => connection.value === 'open' && status.value?.state === 'running' && !awaitsTurn.value,
);

/** What zoom and audio can reach, once the tuning is known. */
export const dwellBand = computed(() => {
  const { centerHz, sampleRateHz, sweep } = status.value?.settings ?? {};
  if (centerHz === undefined || sampleRateHz === undefined) return null;
  return { band: { centerHz, sampleRateHz, sweep }, isFixed: !status.value?.source.adjustable.includes('centerHz') };
});

/** Changes whenever levels from before stop being comparable with those from now on. */
export const levelBasis = computed(() => {
  const { centerHz, sampleRateHz, gainDb, lnaDb, vgaDb, amplifier, sweep } = status.value?.settings ?? {};
  return JSON.stringify([
    receiverName.value,
    unit.value,
    centerHz,
    sampleRateHz,
    gainDb,
    lnaDb,
    vgaDb,
    amplifier,
    sweep,
  ]);
});

/** For how long no frame has come, if that is longer than it should be; else 0. */
export const staleSeconds = signal(0);
let lastFrameMs = performance.now();

export function startFeed(): void {
  effect(() => {
    const wanted = wantedReceiver.value;
    return untracked(() => {
      forget();
      return followStream({ locate: () => locate(wanted), connected, frame: acceptFrame, message: acceptMessage });
    });
  });
  setInterval(() => {
    const silentSeconds = (performance.now() - lastFrameMs) / 1000;
    const isWaiting = status.value?.turn?.isOn === false;
    const isLate = !isWaiting && silentSeconds > STALE_AFTER_SECONDS + 3 * (frame.value?.durationSeconds ?? 0);
    staleSeconds.value = isLate ? Math.round(silentSeconds) : 0;
  }, 1000);
}

function forget(): void {
  lastFrameMs = performance.now();
  batch(() => {
    status.value = frame.value = measurement.value = null;
    trend.value = [];
    events.value = [];
  });
}

async function locate(wanted: string): Promise<string> {
  const [receivers, access, service] = await Promise.all([
    request<ReceiverStatus[]>(apiUrl('receivers')),
    request<Session>(apiUrl('session')),
    request<ServiceStatus>(apiUrl('status')),
  ]);
  receiverNames.value = receivers.map(({ name }) => name);
  session.value = access;
  audioAllowed.value = service.audio;
  return receiverUrl((receivers.find(({ name }) => name === wanted) ?? receivers[0]).name, '/stream');
}

function connected(isConnected: boolean): void {
  connection.value = isConnected ? 'open' : 'lost';
  // We may never hear of their end. Those that are still open are sent again.
  if (!isConnected) events.value = events.value.map((event) => ({ ...event, open: false }));
}

function acceptFrame(next: Frame): void {
  lastFrameMs = performance.now();
  const previous = frame.value;
  const followsMs = previous && !next.afterGap ? previous.startMs + 1000 * previous.durationSeconds : Date.now();
  batch(() => {
    frame.value = Number.isNaN(next.startMs) ? { ...next, startMs: followsMs } : next;
    staleSeconds.value = 0;
  });
}

/** Drops the measurement of an earlier tuning, which would pass for one of the new. */
export function acceptStatus(next: ReceiverStatus): void {
  batch(() => {
    const before = status.value && levelBasis.value;
    if (next.turn?.isOn && !status.value?.turn?.isOn) [lastFrameMs, staleSeconds.value] = [performance.now(), 0];
    status.value = next;
    if (before === null || before === levelBasis.value) return;
    measurement.value = null;
    trend.value = [];
  });
}

function acceptMeasurement(next: Measurement): void {
  const { start, durationSeconds, power, samples, quality } = next;
  const startMs = start === null ? Date.now() : Date.parse(start);
  const point = { startMs, durationSeconds, power: power.dense, samples, quality };
  const earlier = next.unit === unit.value ? trend.value.filter((other) => other.startMs < startMs) : [];
  batch(() => {
    measurement.value = next;
    unit.value = next.unit;
    trend.value = [...earlier.slice(1 - MAX_TREND_POINTS), point];
  });
}

function acceptMessage(message: StreamMessage): void {
  switch (message.type) {
    case 'status':
      acceptStatus(message.data);
      break;
    case 'measurement':
      acceptMeasurement(message.data);
      break;
    case 'event':
      events.value = [...events.value.filter(({ id }) => id !== message.data.id).slice(1 - MAX_EVENTS), message.data];
  }
}
