import type { JSX } from 'preact';
import { receiverUrl } from '../daemon/api.ts';
import { timeZone } from '../preferences/preferences.ts';
import type { Period } from './period.tsx';

export function ReportLinks({ name, period }: { name: string; period: Period }): JSX.Element {
  const query = { ...period.query, timeZone: timeZone.value };
  const compared = receiverUrl(name, '/report', { ...query, againstTo: query.from });
  return (
    <>
      <a class="button" target="_blank" href={receiverUrl(name, '/report', query)}>
        Report
      </a>
      <a class="button" target="_blank" href={compared} title="A report that compares this period with the one before">
        Compare
      </a>
    </>
  );
}
