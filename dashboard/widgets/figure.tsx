import type { ComponentChildren, JSX } from 'preact';
import type { Estimate } from '../../core/model/estimate.ts';
import { formatBounds, formatFixed, formatPercent, formatShareBounds, UNKNOWN } from '../../core/text/figures.ts';

/** One entry of a `<dl class="figures">`. */
export function Figure(props: {
  label: string;
  unit?: string;
  detail?: string;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <div role="group" aria-label={props.label}>
      <dt>{props.label}</dt>
      <dd>
        <b>{props.children}</b> {props.unit}
        <small>{props.detail}</small>
      </dd>
    </div>
  );
}

export function formatLevel(levelDb: number | null): string {
  return formatFixed(levelDb, 2);
}

export function LevelFigure({ label, unit, level }: { label: string; unit: string; level?: Estimate }): JSX.Element {
  return (
    <Figure label={label} unit={unit} detail={level && formatBounds(level, 2)}>
      {formatLevel(level?.value ?? null)}
    </Figure>
  );
}

export function ShareFigure({ label, share }: { label: string; share?: Estimate }): JSX.Element {
  return (
    <Figure label={label} detail={share && formatShareBounds(share)}>
      {formatPercent(share?.value ?? null)}
    </Figure>
  );
}

/** A table cell with a figure over its interval. */
export function EstimateCell({
  label,
  estimate,
  kind,
}: {
  label: string;
  estimate?: Estimate;
  kind: 'level' | 'share';
}): JSX.Element {
  if (estimate?.value == null)
    return (
      <td class="number" data-label={label}>
        {UNKNOWN}
      </td>
    );
  return (
    <td class="number" data-label={label}>
      {kind === 'level' ? formatFixed(estimate.value) : formatPercent(estimate.value)}
      <small>{kind === 'level' ? formatBounds(estimate) : formatShareBounds(estimate)}</small>
    </td>
  );
}
