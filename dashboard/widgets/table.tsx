import type { ComponentChildren, JSX } from 'preact';

interface TableProps {
  label: string;
  class: string;
  /** A plain text heads a column of numbers. */
  headings: readonly (string | JSX.Element | undefined)[];
  children: ComponentChildren;
}

/** Lets a wide table scroll sideways, by keyboard too. */
export function Table({ label, class: kind, headings, children }: TableProps): JSX.Element {
  return (
    <div class="scroller" tabIndex={0}>
      <table class={kind} aria-label={label}>
        <thead>
          <tr>
            {headings.map((heading) => (typeof heading === 'string' ? <th class="number">{heading}</th> : heading))}
          </tr>
        </thead>
        <tbody>{children}</tbody>
      </table>
    </div>
  );
}
