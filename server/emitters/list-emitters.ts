import { withoutDetail } from '../../core/emitters/register/describe.ts';
import type { Entry } from '../../core/emitters/register/entry.ts';
import type { Register } from '../../core/emitters/register/register.ts';
import { significanceOf } from '../../core/emitters/register/roster.ts';
import { type EmitterPage, type EmitterStatus, emitterStatusSchema } from '../../core/model/emitter.ts';
import { readCursor, writeCursor } from '../history/query/cursor.ts';
import type { Receiver } from '../receiver/receiver.ts';

/** Each gives a whole number, and the least comes first. */
export const ORDERS = {
  frequency: ({ extent }: Entry) => Math.round((extent.lowHz + extent.highHz) / 2),
  newest: ({ record }: Entry) => -Math.round(record.firstMs ?? 0),
  recent: ({ record }: Entry) => -Math.round(record.lastMs ?? 0),
  significance: ({ record }: Entry) => -Math.round(1000 * significanceOf(record, null)),
};

interface EmitterQuery {
  status?: EmitterStatus;
  lowHz?: number;
  highHz?: number;
  order: keyof typeof ORDERS;
  detailed: boolean;
  limit: number;
  cursor?: string;
}

interface Position {
  rank: number;
  key: number;
  id: string;
}

const compare = (a: Position, b: Position): number =>
  a.rank - b.rank || a.key - b.key || Number(a.id > b.id) - Number(a.id < b.id);

/** New ones first and ignored ones last. Only those of the page are described, which keeps it quick with thousands. */
export function listEmitters(receivers: readonly Receiver[], query: EmitterQuery): EmitterPage {
  const { lowHz = -Infinity, highHz = Infinity, limit, cursor } = query;
  const after = cursor === undefined ? null : readCursor(cursor, { rank: 0, key: 0, id: '' });
  const counts = { new: 0, known: 0, ignored: 0 };
  const found: (Position & { entry: Entry; register: Register })[] = [];
  for (const { emitters: register } of receivers) {
    for (const entry of register.roster.all()) {
      const { record, extent } = entry;
      const { id, status } = record;
      if (status === null || extent.highHz < lowHz || extent.lowHz > highHz) continue;
      counts[status]++;
      if (status !== (query.status ?? status)) continue;
      const position = {
        rank: emitterStatusSchema.options.indexOf(status),
        key: ORDERS[query.order](entry),
        id,
        entry,
        register,
      };
      if (!after || compare(after, position) < 0) found.push(position);
    }
  }
  const page = found.sort(compare).slice(0, limit);
  const last = found.length > limit ? page[limit - 1] : null;
  const details = page.map(({ entry, register }) => register.describe(entry));
  return {
    emitters: query.detailed ? details : details.map(withoutDetail),
    counts,
    learning: receivers.map(({ name, emitters }) => ({
      receiver: name,
      secondsLeft: emitters.coverage.learningSecondsLeft,
    })),
    next: last && writeCursor({ rank: last.rank, key: last.key, id: last.id }),
  };
}

/** Also by the id of one that has become a part of it. */
export function findEmitter(
  receivers: readonly Receiver[],
  id: string,
): { receiver: Receiver; entry: Entry } | undefined {
  for (const receiver of receivers) {
    const entry = receiver.emitters.roster.get(id);
    if (entry) return { receiver, entry };
  }
  return undefined;
}
