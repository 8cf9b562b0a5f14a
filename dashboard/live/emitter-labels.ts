import type { Emitter } from '../../core/model/emitter.ts';
import { chiefEmitters } from '../daemon/emitters.ts';
import { overlaps, type Range } from '../plots/range.ts';
import { edgesOf } from '../plots/spectrum.ts';
import type { Surface } from '../plots/surface.ts';
import { ink } from '../preferences/theme.ts';

const LONGEST_NAME = 18;
const KINDS: Partial<Record<string, string>> = {
  hopping: 'hopper',
  comb: 'comb',
  'noise-like': 'noise-like',
  carrier: 'carrier',
  chirp: 'chirp',
};

function labelOf({ name, status, pattern, modulation }: Emitter): string {
  const kind = KINDS[pattern] ?? KINDS[modulation ?? ''] ?? modulation?.toUpperCase() ?? '?';
  const text = name === null ? kind : name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME - 1)}…` : name;
  return status === 'new' ? `new: ${text}` : text;
}

/**
 * Marks each emitter's extent along the bottom. New ones get their labels first. A name that is a channel's stands at
 * the top already, so its kind is given instead.
 */
export function labelEmitters(surface: Surface, spanHz: Range, channels: readonly { name: string }[]): void {
  const shown = (chiefEmitters.value?.emitters ?? []).filter(
    (emitter) => emitter.status !== 'ignored' && emitter.pattern !== 'impulses' && overlaps(edgesOf(emitter), spanHz),
  );
  const channelNames = new Set<string | null>(channels.map(({ name }) => name));
  for (const emitter of shown) {
    const colour = emitter.status === 'new' ? 'warning' : 'muted';
    const { x, width } = surface.strip(edgesOf(emitter));
    surface.fill(new DOMRect(x, surface.height - 3, Math.max(2, width), 3), ink(colour));
    const text = labelOf(channelNames.has(emitter.name) ? { ...emitter, name: null } : emitter);
    if (text !== '?') [12, 28].some((up) => surface.label(text, x + width / 2, surface.height - up, colour));
  }
}
