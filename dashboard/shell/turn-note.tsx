import { useSignal } from '@preact/signals';
import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import { formatClock } from '../../core/text/times.ts';
import { formatSeconds } from '../../core/units.ts';
import { measurement, status } from '../daemon/feed.ts';
import { timeZone } from '../preferences/preferences.ts';

/** For a band that shares its radio. It is always there, so that the page does not jump at every turn. */
export function TurnNote(): JSX.Element | null {
  const nowMs = useSignal(Date.now());
  const { name, turn } = status.value ?? {};
  useEffect(() => {
    const timer = turn && setInterval(() => (nowMs.value = Date.now()), 1000);
    return () => clearInterval(timer);
  }, [Boolean(turn)]);
  if (!turn) return null;
  const { start, durationSeconds = 0 } = measurement.value ?? {};
  const ageSeconds = Math.round(Math.max(0, (nowMs.value - Date.parse(start ?? '')) / 1000 - durationSeconds));
  const age = ageSeconds >= 0 ? ` Its figures are ${formatSeconds(ageSeconds, 2)} old.` : '';
  const until = turn.heldUntil && formatClock(Date.parse(turn.heldUntil), timeZone.value);
  return (
    <p class="hint turn">
      {name} has had the radio {Math.round(100 * turn.share)}% of the time.{' '}
      {turn.isOn ? 'It has it now.' : `It waits for its turn.${age}`}
      {until && ` The radio is held on ${turn.heldBy} until ${until}.`}
    </p>
  );
}
