import type { JSX } from 'preact';
import { command } from '../daemon/commands.ts';
import { session, status } from '../daemon/feed.ts';
import { attempt } from '../state/notice.tsx';

const HOLD_MINUTES = 10;

/** For a band that shares its radio. */
export function HoldButton(): JSX.Element | null {
  const { name, turn } = status.value ?? {};
  if (!turn || !session.value.canControl) return null;
  const isHeld = turn.heldBy === name;
  return (
    <button
      type="button"
      aria-pressed={isHeld}
      title={
        isHeld ? 'Let the other bands have their turns' : `Keep the radio on this band for ${HOLD_MINUTES} minutes`
      }
      onClick={() => void attempt(() => command('/hold', { seconds: isHeld ? 0 : 60 * HOLD_MINUTES }))}
    >
      Hold band
    </button>
  );
}
