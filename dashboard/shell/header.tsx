import type { JSX, TargetedSubmitEvent } from 'preact';
import { chiefEmitters, useChiefEmitters } from '../daemon/emitters.ts';
import { receiverName, receiverNames, session, wantedReceiver } from '../daemon/feed.ts';
import { RecordButton } from '../events/recordings.tsx';
import { capitalise } from '../../core/text/figures.ts';
import { Select } from '../widgets/fields.tsx';
import { PreferenceFields } from '../widgets/preference-fields.tsx';
import { QUESTIONS } from './guide.tsx';
import { HoldButton } from './hold-button.tsx';
import { linkTo, view, VIEWS } from '../state/route.ts';

/** The outline of each view's icon, on a grid of 24. */
const ICONS: Record<(typeof VIEWS)[number], string> = {
  live: 'M2 18h4l2-5 2 5h2l3-13 3 13h4',
  emitters: 'M12 21V11M8.5 7.5a5 5 0 0 0 0 7M15.5 7.5a5 5 0 0 1 0 7M5.5 4.5a9 9 0 0 0 0 13M18.5 4.5a9 9 0 0 1 0 13',
  hunt: 'M12 5a7 7 0 1 0 0 14 7 7 0 0 0 0-14zM12 2v6M12 16v6M2 12h6M16 12h6',
  statistics: 'M4 3v17h17M7 5c1 6 3 7 6 8s5 2 7 4',
  occupancy: 'M4 6h10M4 12h16M4 18h6',
  history: 'M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18zM12 7v5l4 2',
  events: 'M13 2 5 14h6l-1 8 9-13h-6z',
};

function NewCount(): JSX.Element | null {
  useChiefEmitters();
  const count = chiefEmitters.value?.counts.new ?? 0;
  return count === 0 ? null : (
    <span class="badge" aria-label={`${count} new`}>
      {count > 99 ? '99+' : count}
    </span>
  );
}

/** A poll that is refused may reach the sign-in page before the form does. Either way, signing in leads back here. */
function keepView({ currentTarget: form }: TargetedSubmitEvent<HTMLFormElement>): void {
  form.action = `sign-out${location.hash}`;
}

export function Header({ state }: { state: { words: string; isGood: boolean } }): JSX.Element {
  const names = receiverNames.value;
  return (
    <header class="masthead">
      <h1>sdrmon</h1>
      {names.length > 1 ? (
        <Select
          label="Receiver"
          class="unlabelled"
          value={receiverName.value ?? wantedReceiver.value}
          options={names.map((name) => [name, name] as const)}
          commit={(name) => (wantedReceiver.value = name)}
        />
      ) : (
        <span class="receiver">{receiverName.value}</span>
      )}
      <span class={state.isGood ? 'state good' : 'state'} role="status" aria-label="State">
        {state.words}
      </span>
      <nav aria-label="Views">
        {VIEWS.map((name) => (
          <a
            key={name}
            href={linkTo(name)}
            title={QUESTIONS[name]}
            aria-current={name === view.value ? 'page' : undefined}
          >
            <svg viewBox="0 0 24 24" aria-hidden="true">
              <path d={ICONS[name]} />
            </svg>
            {capitalise(name)}
            {name === 'emitters' && <NewCount />}
          </a>
        ))}
      </nav>
      <HoldButton />
      <RecordButton />
      <details class="menu">
        <summary class="button" aria-label="Preferences">
          ⋯
        </summary>
        <div class="panel">
          <PreferenceFields />
          {session.value.signInRequired && (
            <form method="post" action="sign-out" onSubmit={keepView}>
              <button>Sign out</button>
            </form>
          )}
        </div>
      </details>
    </header>
  );
}
