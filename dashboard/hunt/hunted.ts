// The emitter that is the hunt's target, if one is.
import { computed } from '@preact/signals';
import { useMemo } from 'preact/hooks';
import type { Emitter, EmitterPage } from '../../core/model/emitter.ts';
import { apiUrl, request } from '../daemon/api.ts';
import { receiverName, status } from '../daemon/feed.ts';
import { useAnswer } from '../daemon/use-answer.ts';
import { edgesOf } from '../plots/spectrum.ts';
import { band } from '../live/span.ts';
import { EMITTER_TARGET, textParameter } from '../state/route.ts';
import type { Quarry } from './follow.ts';

const REFRESH_SECONDS = 5;
const MAX_OFFERED = 12;
const BURSTY: readonly Emitter['pattern'][] = ['periodic', 'intermittent', 'hopping'];

const target = textParameter('target');
const huntedId = computed(() =>
  target.value.startsWith(EMITTER_TARGET) ? target.value.slice(EMITTER_TARGET.length) : null,
);

export function huntEmitter({ id }: Emitter): void {
  target.value = EMITTER_TARGET + id;
}

export function useHunted(): { emitter: Emitter | null; quarry: Quarry | null; error: string | null } {
  const url = huntedId.value === null ? null : apiUrl(`emitters/${encodeURIComponent(huntedId.value)}`);
  const { data: emitter, error } = useAnswer(url, request<Emitter>, REFRESH_SECONDS);
  // A sweep's frames hold only a glimpse of each pass, so they cannot give the energy of a burst.
  const isBursty = emitter !== null && BURSTY.includes(emitter.pattern) && !status.value?.settings.sweep;
  // Its edges are refined as it is heard, and the meter must not start afresh each time.
  const quarry = useMemo(
    () => emitter && { edges: edgesOf(emitter), emitterId: isBursty ? emitter.id : undefined },
    [emitter?.id, isBursty],
  );
  return { emitter, quarry, error };
}

/** Those in the band that are most worth a hunt: the new ones, and then the latest heard. */
export function useOfferedEmitters(): Emitter[] {
  const [lowHz, highHz] = band.value?.map(Math.round) ?? [];
  const query = { receiver: receiverName.value, lowHz, highHz, order: 'recent', limit: MAX_OFFERED };
  const { data } = useAnswer(band.value && apiUrl('emitters', query), request<EmitterPage>, REFRESH_SECONDS);
  const emitters = data?.emitters.filter((emitter) => emitter.status !== 'ignored') ?? [];
  return emitters.sort((a, b) => a.centerHz - b.centerHz);
}
