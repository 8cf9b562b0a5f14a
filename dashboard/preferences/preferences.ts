import { computed, signal } from '@preact/signals';

/** Anything that can be read in a reactive way, and assigned to. */
export interface Setting<Value> {
  value: Value;
}

/** A choice that belongs to this browser, and not to the view. The first of `choices` is the default. */
export function preference<const Choice extends string>(name: string, choices: readonly Choice[]): Setting<Choice> {
  const key = `sdrmon.${name}`;
  const stored = withStorage((storage) => storage.getItem(key));
  const current = signal(choices.find((choice) => choice === stored) ?? choices[0]);
  return {
    get value() {
      return current.value;
    },
    set value(choice) {
      current.value = choice;
      withStorage((storage) => storage.setItem(key, choice));
    },
  };
}

/** Browsers may forbid storage, in private windows and for files. A choice then lasts as long as the page. */
function withStorage<Result>(use: (storage: Storage) => Result): Result | null {
  try {
    return use(localStorage);
  } catch {
    return null;
  }
}

export const timeZoneChoice = preference('zone', ['local', 'utc']);

/** An IANA name. */
export const timeZone = computed(() =>
  timeZoneChoice.value === 'utc' ? 'UTC' : Intl.DateTimeFormat().resolvedOptions().timeZone,
);

/** Whether events tagged as images or by-products are listed and drawn. */
export const artefacts = preference('artefacts', ['hide', 'show']);
