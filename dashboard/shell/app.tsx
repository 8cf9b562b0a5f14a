import { computed } from '@preact/signals';
import type { FunctionComponent, JSX } from 'preact';
import { useEffect, useErrorBoundary } from 'preact/hooks';
import { messageOf } from '../../core/errors.ts';
import { connection, measurement, staleSeconds, status, trend } from '../daemon/feed.ts';
import { EmittersView } from '../emitters/emitters-view.tsx';
import { EventsView } from '../events/events-view.tsx';
import { HistoryView } from '../history/history-view.tsx';
import { HuntView } from '../hunt/hunt-view.tsx';
import { ListenBar } from '../listen/listen-bar.tsx';
import { LiveView } from '../live/live-view.tsx';
import { RangeEditor } from '../live/range-editor.tsx';
import { paused } from '../live/scene.ts';
import { OccupancyView } from '../occupancy/occupancy-view.tsx';
import { Provenance } from '../plots/plot.tsx';
import { StatisticsView } from '../statistics/statistics-view.tsx';
import { capitalise } from '../../core/text/figures.ts';
import { formatMoment } from '../../core/text/times.ts';
import { AlertList } from '../widgets/alert-list.tsx';
import { alertsOf, outageOf } from './alerts.ts';
import { Guide } from './guide.tsx';
import { Header } from './header.tsx';
import { TurnNote } from './turn-note.tsx';
import { Notice } from '../state/notice.tsx';
import { timeZone } from '../preferences/preferences.ts';
import { view, type View } from '../state/route.ts';

/** A fault of one window stays on the screen for this long, to be seen and so that the page does not jump. */
const FAULTS_SHOWN_MS = 10_000;

const COMPONENTS: Record<View, FunctionComponent> = {
  live: LiveView,
  emitters: EmittersView,
  hunt: HuntView,
  statistics: StatisticsView,
  occupancy: OccupancyView,
  history: HistoryView,
  events: EventsView,
};

const link = computed(() => ({ connection: connection.value, status: status.value, staleSeconds: staleSeconds.value }));
const outage = computed(() => outageOf(link.value)?.title ?? null);

function Alerts(): JSX.Element {
  const sinceMs = (trend.value.at(-1)?.startMs ?? 0) - FAULTS_SHOWN_MS;
  const recent = trend.value.filter(({ startMs }) => startMs > sinceMs);
  return <AlertList alerts={alertsOf({ ...link.value, recent, mask: measurement.value?.mask })} />;
}

function stateWords(): string {
  if (!status.value) return outage.value ?? 'Connecting';
  const { state, turn } = status.value;
  return outage.value ?? (paused.value ? 'Paused' : turn?.isOn === false ? 'Waiting' : capitalise(state));
}

function provenance(): string[] {
  const { name = '', source } = status.value ?? {};
  const origin = `${name} · ${source?.label ?? ''}${source?.simulated ? ' · SIMULATED DATA' : ''}`;
  return [origin, `Saved ${formatMoment(Date.now(), timeZone.value)}`];
}

/** A fault in one view leaves the alerts and the other views working. */
function Guarded({ component: Component }: { component: FunctionComponent }): JSX.Element {
  const [error] = useErrorBoundary(console.error) as [unknown, unknown];
  return error ? <p class="placeholder">This view failed: {messageOf(error)}. Reload the page.</p> : <Component />;
}

export function App(): JSX.Element {
  const words = stateWords();
  const title = [outage.value, capitalise(view.value), status.value?.name, 'sdrmon'].filter(Boolean).join(' · ');
  useEffect(() => void (document.title = title), [title]);
  return (
    <Provenance.Provider value={provenance}>
      <Header state={{ words, isGood: words === 'Running' || words === 'Waiting' }} />
      <Alerts />
      <TurnNote />
      <Guide />
      <main class={outage.value ? 'stale' : ''}>
        <Guarded key={view.value} component={COMPONENTS[view.value]} />
      </main>
      <ListenBar />
      <RangeEditor />
      <Notice />
    </Provenance.Provider>
  );
}
