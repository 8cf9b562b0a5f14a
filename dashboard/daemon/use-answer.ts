import { useEffect, useState } from 'preact/hooks';
import { messageOf } from '../../core/errors.ts';
import { connection } from './feed.ts';

export interface Answer<Data> {
  /** Null until the first answer. A refresh that fails leaves the last one in place. */
  data: Data | null;
  error: string | null;
}

/**
 * Loads when `key` or `revision` changes, after each reconnection, and then every `refreshSeconds` while the page is visible.
 * A null key loads nothing. What was loaded for another key is never returned.
 */
export function useAnswer<Data>(
  key: string | null,
  load: (key: string) => Promise<Data>,
  refreshSeconds: number,
  revision = 0,
): Answer<Data> {
  const [state, setState] = useState<Answer<Data> & { key: string | null }>({ key: null, data: null, error: null });
  const isOpen = connection.value === 'open';

  useEffect(() => {
    if (key === null || !isOpen) return undefined;
    let isCurrent = true;
    let timer: number | undefined;
    const refresh = async (): Promise<void> => {
      try {
        const data = await load(key);
        if (isCurrent) setState({ key, data, error: null });
      } catch (error) {
        if (isCurrent)
          setState((last) => ({ key, data: last.key === key ? last.data : null, error: messageOf(error) }));
      }
      if (isCurrent && refreshSeconds < Infinity) schedule();
    };
    const schedule = (): void => {
      timer = setTimeout(() => (document.hidden ? schedule() : void refresh()), 1000 * refreshSeconds);
    };
    void refresh();
    return () => {
      isCurrent = false;
      clearTimeout(timer);
    };
  }, [key, isOpen, refreshSeconds, revision]);

  return state.key === key ? state : { data: null, error: null };
}
