import type { JSX } from 'preact';
import { prohibition } from './listening.ts';

interface ListenButtonProps {
  /** What it listens to, for a screen reader. */
  subject?: string;
  isPressed?: boolean;
  children?: string;
  onClick: () => void;
}

/** Where listening is not allowed, it says why. */
export function ListenButton({ subject, isPressed, onClick, children = 'Listen' }: ListenButtonProps): JSX.Element {
  return (
    <button
      type="button"
      aria-label={subject && `${children} to ${subject}`}
      aria-pressed={isPressed}
      disabled={prohibition.value !== null}
      title={prohibition.value ?? undefined}
      onClick={onClick}
    >
      {children}
    </button>
  );
}
