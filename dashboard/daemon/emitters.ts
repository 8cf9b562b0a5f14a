import { signal } from '@preact/signals';
import { useEffect } from 'preact/hooks';
import type { Emitter, EmitterPage, EmitterPatch } from '../../core/model/emitter.ts';
import { apiUrl, request } from './api.ts';
import { receiverName, status } from './feed.ts';
import { useAnswer } from './use-answer.ts';

const CHIEF_EMITTERS = 60;
const REFRESH_SECONDS = 4;

/** The new and the most significant emitters of the tuned band, for labels and for the count of new ones. */
export const chiefEmitters = signal<EmitterPage | null>(null);
/** Counts the changes that this page made to emitters, so that their lists load again. */
export const emitterChanges = signal(0);

export function emitterUrl(id: string): string {
  return apiUrl(`emitters/${encodeURIComponent(id)}`);
}

export async function changeEmitter({ id }: Emitter, patch: EmitterPatch): Promise<void> {
  await request(emitterUrl(id), 'PATCH', patch);
  emitterChanges.value++;
}

/** Loads a page of emitters again after each change. It keeps the old one meanwhile, so that the list holds still. */
export function useEmitters(
  query: Parameters<typeof apiUrl>[1],
  refreshSeconds: number,
): ReturnType<typeof useAnswer<EmitterPage>> {
  const receiver = receiverName.value;
  return useAnswer(
    receiver && apiUrl('emitters', { receiver, ...query }),
    request<EmitterPage>,
    refreshSeconds,
    emitterChanges.value,
  );
}

/** Keeps `chiefEmitters` up to date. */
export function useChiefEmitters(): void {
  const { sweep, centerHz = NaN, sampleRateHz = NaN } = status.value?.settings ?? {};
  const { lowHz, highHz } = sweep ?? { lowHz: centerHz - sampleRateHz / 2, highHz: centerHz + sampleRateHz / 2 };
  const band = lowHz < highHz ? { lowHz, highHz } : {};
  const { data } = useEmitters({ ...band, order: 'significance', limit: CHIEF_EMITTERS }, REFRESH_SECONDS);
  useEffect(() => void (chiefEmitters.value = data), [data]);
}
