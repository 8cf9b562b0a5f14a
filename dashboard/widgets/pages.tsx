import { useSignal } from '@preact/signals';
import type { JSX } from 'preact';

interface Trail {
  /** The cursors that led to this page. */
  cursors: readonly string[];
  turnTo: (cursors: readonly string[]) => void;
}

/** Cursors hold only for the filters that they came from, so other filters start at the first page. */
export function useTrail(filters: object): Trail {
  const filterKey = JSON.stringify(filters);
  const trail = useSignal({ filterKey, cursors: [] as readonly string[] });
  return {
    cursors: trail.value.filterKey === filterKey ? trail.value.cursors : [],
    turnTo: (cursors) => (trail.value = { filterKey, cursors }),
  };
}

interface PagesProps {
  trail: Trail;
  /** The cursor of the page after this one. */
  next: string | null | undefined;
  labels: readonly [back: string, forward: string];
}

export function Pages({ trail: { cursors, turnTo }, next, labels: [back, forward] }: PagesProps): JSX.Element {
  return (
    <div class="segments" role="group" aria-label="Pages">
      <button type="button" disabled={cursors.length === 0} onClick={() => turnTo(cursors.slice(0, -1))}>
        {back}
      </button>
      <button type="button" disabled={!next} onClick={() => next && turnTo([...cursors, next])}>
        {forward}
      </button>
    </div>
  );
}
