import type { JSX } from 'preact';

export interface Alert {
  severity: 'fault' | 'warning' | 'note';
  title: string;
  /** What it means, and what to do. */
  advice: string;
}

const SIGNS: Record<Alert['severity'], string> = { fault: '×', warning: '!', note: 'i' };

/** Screen readers are told the titles alone, since the figures in the advice change every second. */
export function AlertList({ alerts }: { alerts: readonly Alert[] }): JSX.Element {
  return (
    <section class="alerts" aria-label="Alerts">
      {alerts.map(({ severity, title, advice }) => (
        <p key={title} class={`alert ${severity}`}>
          <span class="sign" aria-hidden="true">
            {SIGNS[severity]}
          </span>
          <span>
            <strong role="alert">{title}</strong> {advice}
          </span>
        </p>
      ))}
    </section>
  );
}
