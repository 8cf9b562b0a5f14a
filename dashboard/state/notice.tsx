import { signal } from '@preact/signals';
import type { ComponentChildren, JSX } from 'preact';
import { messageOf } from '../../core/errors.ts';

const SHOWN_MS = 10_000;

const notice = signal<{ content: ComponentChildren; isError: boolean } | null>(null);
let timer: number | undefined;

/** Tells the outcome of something that the user did. A warning or an error stays until it is dismissed or replaced. */
export function announce(content: ComponentChildren, kind: 'done' | 'warning' | 'error' = 'done'): void {
  notice.value = { content, isError: kind === 'error' };
  clearTimeout(timer);
  if (kind === 'done') timer = setTimeout(() => (notice.value = null), SHOWN_MS);
}

/** Runs a user's action, and shows why if it fails. */
export async function attempt(action: () => unknown): Promise<void> {
  if (notice.value?.isError) notice.value = null;
  try {
    await action();
  } catch (error) {
    announce(messageOf(error), 'error');
  }
}

export function Notice(): JSX.Element {
  const current = notice.value;
  return (
    <div role="status" aria-label="Outcome">
      {current && (
        <div class={current.isError ? 'notice failed' : 'notice'}>
          <p>
            {current.isError && <strong>Not done. </strong>}
            {current.content}
          </p>
          <button type="button" onClick={() => (notice.value = null)}>
            Dismiss
          </button>
        </div>
      )}
    </div>
  );
}
