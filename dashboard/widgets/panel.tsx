import type { ComponentChildren, JSX } from 'preact';

interface PanelProps {
  title: string;
  class?: string;
  /** Shown beside the title. */
  tools?: ComponentChildren;
  children: ComponentChildren;
}

export function Panel({ title, tools, children, class: kind = '' }: PanelProps): JSX.Element {
  return (
    <section class={`panel ${kind}`} aria-label={title}>
      <header>
        <h2>{title}</h2>
        {tools}
      </header>
      {children}
    </section>
  );
}

export function CsvLink({ title, href }: { title: string; href: string }): JSX.Element {
  return (
    <div class="exports">
      <a href={href} download aria-label={`Save ${title} as CSV`}>
        CSV
      </a>
    </div>
  );
}
