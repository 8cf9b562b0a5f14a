import type { JSX } from 'preact';
import type { EmitterDetail, EmitterPage } from '../../core/model/emitter.ts';
import { formatCount } from '../../core/text/figures.ts';
import { formatHz, formatSeconds } from '../../core/units.ts';
import { useEmitters } from '../daemon/emitters.ts';
import { receiverName, status as receiver } from '../daemon/feed.ts';
import { choiceParameter, numberParameter } from '../state/route.ts';
import { parseFrequency } from '../text/entries.ts';
import { bind, Segments, Select, TextField } from '../widgets/fields.tsx';
import { Pages, useTrail } from '../widgets/pages.tsx';
import { Panel } from '../widgets/panel.tsx';
import { EmitterActions, NoteField } from './emitter-actions.tsx';
import { EmitterCard } from './emitter-card.tsx';

const PAGE_SIZE = 24;
const REFRESH_SECONDS = 2;
const STATUSES = ['', 'new', 'known', 'ignored'] as const;
const ORDERS = [
  ['frequency', 'frequency'],
  ['significance', 'significance'],
  ['newest', 'first heard'],
  ['recent', 'last heard'],
] as const;

const status = choiceParameter('status', STATUSES);
const order = choiceParameter(
  'order',
  ORDERS.map(([name]) => name),
);
const fromHz = numberParameter('emitters-from');

function Learning({ page }: { page: EmitterPage }): JSX.Element | null {
  const secondsLeft = page.learning.at(0)?.secondsLeft ?? 0;
  if (secondsLeft === 0) return null;
  return (
    <p class="hint" role="status" aria-label="Learning">
      Learning this band for {formatSeconds(Math.ceil(secondsLeft), 2)} more. What is heard until then counts as known,
      and what comes later is new.
    </p>
  );
}

function emptyAdvice(): string {
  return status.value || fromHz.value !== null
    ? 'No such emitter has been heard. Choose "all" and clear "Above" to see the others.'
    : 'Nothing has been heard yet. If the Live view shows no signal either, check the antenna, raise the gain or tune to a busier band.';
}

export function EmittersView(): JSX.Element {
  const filters = { status: status.value, order: order.value, lowHz: fromHz.value };
  const trail = useTrail([receiverName.value, filters]);
  const { data, error } = useEmitters(
    { ...filters, detailed: 'true', limit: PAGE_SIZE, cursor: trail.cursors.at(-1) },
    REFRESH_SECONDS,
  );
  const countOf = (name: (typeof STATUSES)[number]): string =>
    data ? ` ${formatCount(name ? data.counts[name] : data.counts.new + data.counts.known + data.counts.ignored)}` : '';
  const pages = <Pages trail={trail} next={data?.next} labels={['Previous', 'Next']} />;
  return (
    <div class="page">
      <div class="fields">
        <Segments
          label="Status"
          options={STATUSES.map((name) => [name, `${name || 'all'}${countOf(name)}`] as const)}
          {...bind(status)}
        />
        <Select label="Order" options={ORDERS} {...bind(order)} />
        <TextField
          label="Above"
          placeholder="any"
          value={fromHz.value === null ? '' : formatHz(fromHz.value)}
          commit={(text) =>
            (fromHz.value = text ? parseFrequency(text, receiver.value?.settings.centerHz ?? 1e6) : null)
          }
        />
      </div>
      <Panel title="Emitters" tools={(trail.cursors.length > 0 || Boolean(data?.next)) && pages}>
        {error && <p class="error">{error}</p>}
        {data && <Learning page={data} />}
        <div class="emitters">
          {(data?.emitters as EmitterDetail[] | undefined)?.map((emitter) => (
            <EmitterCard key={emitter.id} emitter={emitter} more={<NoteField emitter={emitter} />}>
              <EmitterActions emitter={emitter} />
            </EmitterCard>
          ))}
        </div>
        {!error && !data?.emitters.length && <p class="hint">{data ? emptyAdvice() : 'Loading…'}</p>}
      </Panel>
    </div>
  );
}
