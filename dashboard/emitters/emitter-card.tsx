import { useSignal } from '@preact/signals';
import type { ComponentChildren, JSX } from 'preact';
import type { EmitterDetail } from '../../core/model/emitter.ts';
import {
  formatBand,
  formatCount,
  formatFixed,
  formatInterval,
  formatPercent,
  formatShareBounds,
} from '../../core/text/figures.ts';
import { formatMoment } from '../../core/text/times.ts';
import { formatHz, formatSeconds } from '../../core/units.ts';
import { Thumbnail } from '../plots/picture.tsx';
import { timeZone } from '../preferences/preferences.ts';
import { ActivityStrip, HoursStrip, LevelStrip } from './strips.tsx';

interface CardProps {
  emitter: EmitterDetail;
  /** Buttons and fields under it, and more of them among its details. */
  children?: ComponentChildren;
  more?: ComponentChildren;
}

function factsOf(emitter: EmitterDetail): [name: string, value: string | null][] {
  const { dutyCycle, periodSeconds, usualSeconds, firstSeen, lastSeen, spacingHz } = emitter;
  const moment = (time: string | null): string | null => time && formatMoment(Date.parse(time), timeZone.value);
  const period = (seconds: number): string =>
    seconds < 1000 && seconds >= 1 ? `${Number(seconds.toPrecision(5))} s` : formatSeconds(seconds, 5);
  return [
    ['Edges', formatBand(emitter)],
    ['Bandwidth', formatHz(emitter.bandwidthHz, 3)],
    ['Spacing', spacingHz === null ? null : formatHz(spacingHz, 5)],
    ['Duty cycle', `${formatPercent(dutyCycle.value)} (${formatShareBounds(dutyCycle)})`],
    [
      'Period',
      periodSeconds?.value == null ? null : `${period(periodSeconds.value)} (${formatInterval(periodSeconds, period)})`,
    ],
    ['Usual length', usualSeconds === null ? null : formatSeconds(usualSeconds)],
    ['On the air', formatSeconds(emitter.onAirSeconds)],
    ['First heard', moment(firstSeen)],
    ['Last heard', moment(lastSeen)],
  ];
}

/** Its details are made only once they are opened, so that a long list stays light. */
export function EmitterCard({ emitter, children, more }: CardProps): JSX.Element {
  const { name, note, status, summary, onAir, picture, events, peakDb, unit, snrDb, evidence } = emitter;
  const isOpen = useSignal(false);
  return (
    <article class={`emitter ${status}`} aria-label={name ?? summary}>
      {picture ? <Thumbnail picture={picture} /> : <span class="thumbnail" />}
      <div class="words">
        <h3>
          {status !== 'known' && <span class="badge">{status}</span>}
          {name ?? summary}
        </h3>
        {name !== null && <p>{summary}</p>}
        <p class="hint">
          {formatFixed(peakDb)} {unit} · SNR {formatFixed(snrDb, 0)} dB · {formatCount(events)}{' '}
          {events === 1 ? 'event' : 'events'}
          {onAir && <span class="on-air"> · on the air</span>}
        </p>
        {note !== null && <p class="note">{note}</p>}
      </div>
      <ActivityStrip activity={emitter.activity} />
      {children}
      <details onToggle={({ currentTarget }) => (isOpen.value = currentTarget.open)}>
        <summary>Details</summary>
        {isOpen.value && (
          <div class="details">
            <dl>
              {factsOf(emitter).map(
                ([label, value]) =>
                  value !== null && (
                    <div key={label}>
                      <dt>{label}</dt>
                      <dd>{value}</dd>
                    </div>
                  ),
              )}
            </dl>
            <ul aria-label="Evidence">
              {evidence.map((fact) => (
                <li key={fact}>{fact}</li>
              ))}
            </ul>
            <LevelStrip {...emitter} />
            <HoursStrip {...emitter} />
            {more}
          </div>
        )}
      </details>
    </article>
  );
}
