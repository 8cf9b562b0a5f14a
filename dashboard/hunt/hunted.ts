// The emitter that is the hunt's target, if one is.
import { computed } from '@preact/signals';
import { useMemo } from 'preact/hooks';
import type { Emitter } from '../../core/model/emitter.ts';
import { request } from '../daemon/api.ts';
import { chiefEmitters, emitterUrl } from '../daemon/emitters.ts';
import { status } from '../daemon/feed.ts';
import { useAnswer } from '../daemon/use-answer.ts';
import { edgesOf } from '../plots/spectrum.ts';
import { EMITTER_TARGET, textParameter } from '../state/route.ts';
import type { Quarry } from './follow.ts';

const REFRESH_SECONDS = 5;
const BURSTY: readonly Emitter['pattern'][] = ['periodic', 'intermittent', 'hopping'];

const target = textParameter('target');
const huntedId = computed(() =>
  target.value.startsWith(EMITTER_TARGET) ? target.value.slice(EMITTER_TARGET.length) : null,
);

export function huntEmitter({ id }: Emitter): void {
  target.value = EMITTER_TARGET + id;
}

export function useHunted(): { emitter: Emitter | null; quarry: Quarry | null; error: string | null } {
  const url = huntedId.value === null ? null : emitterUrl(huntedId.value);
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

/** Those that are most worth a hunt, by frequency. */
export const offeredEmitters = computed(() => {
  const emitters = chiefEmitters.value?.emitters.filter((emitter) => emitter.status !== 'ignored') ?? [];
  return emitters.sort((a, b) => a.centerHz - b.centerHz);
});
