import type { JSX } from 'preact';
import type { HistoryStatus, Setup } from '../../core/model/history.ts';

import { apiUrl, request } from '../daemon/api.ts';
import { status } from '../daemon/feed.ts';
import { useAnswer } from '../daemon/use-answer.ts';
import { type Alert, AlertList } from '../widgets/alert-list.tsx';

const REFRESH_SECONDS = 30;

/** Undefined until the daemon has answered. */
export function useHistoryStatus(): HistoryStatus | undefined {
  return useAnswer(apiUrl('history'), request<HistoryStatus>, REFRESH_SECONDS).data ?? undefined;
}

/** What a view of stored data says in place of it. While storage fails or is off, `StorageAlerts` has the remedy. */
export function nothingStored(history?: HistoryStatus): string {
  const advice = history?.state === 'storing' ? 'Choose another, or leave sdrmon running.' : 'The note above says why.';
  return `Nothing is stored for this period. ${advice}`;
}

/** Says why a view of stored data may be empty, and whether what it shows was simulated. */
export function StorageAlerts({
  history,
  setups = [],
}: {
  history?: HistoryStatus;
  setups?: readonly Setup[];
}): JSX.Element {
  const alerts: Alert[] = [];
  if (history && history.state !== 'storing') {
    const advice = history.reason ?? 'Turn history on in the configuration, and start sdrmon again.';
    alerts.push({ severity: history.state === 'off' ? 'note' : 'fault', title: 'Nothing is being stored', advice });
  }
  if (history?.warning) alerts.push({ severity: 'warning', title: 'History', advice: history.warning });
  if (!status.value?.source.simulated && setups.some(({ simulated }) => simulated)) {
    alerts.push({ severity: 'note', title: 'Simulated data', advice: 'Part of this period was stored from the demo.' });
  }
  return <AlertList alerts={alerts} />;
}
