import type { JSX } from 'preact';
import { preference } from '../preferences/preferences.ts';
import { linkTo, view, type View } from '../state/route.ts';

/** What each view answers. */
export const QUESTIONS: Record<View, string> = {
  live: 'What is on the air now?',
  emitters: 'Who transmits here, and who is new?',
  hunt: 'Am I getting closer to a signal?',
  statistics: 'What kind of signal or noise is it?',
  occupancy: 'How busy is each channel, and when?',
  history: 'What was there last night, or last week?',
  events: 'Which transmissions came and went?',
};

const guide = preference('guide', ['shown', 'dismissed']);

/** Tells a newcomer where to go first, until it is dismissed in this browser. */
export function Guide(): JSX.Element | null {
  if (view.value !== 'live' || guide.value === 'dismissed') return null;
  return (
    <aside class="guide" aria-label="Start here">
      <p>
        <strong>Start here.</strong> Tune to a band below. Then see <a href={linkTo('emitters')}>who transmits</a>,{' '}
        <a href={linkTo('occupancy')}>how busy it is</a>, and later <a href={linkTo('history')}>what you missed</a>.
      </p>
      <button type="button" onClick={() => (guide.value = 'dismissed')}>
        Got it
      </button>
    </aside>
  );
}
