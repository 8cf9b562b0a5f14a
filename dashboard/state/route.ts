import { computed, signal } from '@preact/signals';
import type { Range } from '../plots/range.ts';
import type { Setting } from '../preferences/preferences.ts';

export const VIEWS = ['live', 'emitters', 'hunt', 'statistics', 'occupancy', 'history', 'events'] as const;
export type View = (typeof VIEWS)[number];

/** Before an emitter's id, in place of a frequency as the hunt's `target`. */
export const EMITTER_TARGET = 'emitter:';

type Changes = Record<string, string | null>;

/** Safari throws if the address is replaced more than about three times a second. */
const ADDRESS_DELAY_MS = 350;

/** What is shown lives in the hash, such as `#live?receiver=roof&span=433800000:434000000`. */
const hash = signal(location.hash);
const query = computed(() => new URLSearchParams(hash.value.split('?').at(1)));
let addressTimer: number | undefined;

addEventListener('hashchange', () => {
  clearTimeout(addressTimer);
  hash.value = location.hash;
});

export const view = computed(() => VIEWS.find((name) => `#${name}` === hash.value.split('?')[0]) ?? 'live');

/** The address of a view, with today's parameters and these changes to them. Null removes one. */
export function linkTo(target: View, changes: Changes = {}): string {
  const parameters = new URLSearchParams(query.value);
  for (const [name, value] of Object.entries(changes)) {
    if (value === null) parameters.delete(name);
    else parameters.set(name, value);
  }
  const text = parameters.toString().replaceAll('%3A', ':').replaceAll('%2C', ',');
  return text ? `#${target}?${text}` : `#${target}`;
}

/** Changes the view in place, without a step in the browser's history. */
function setParameters(changes: Changes): void {
  hash.value = linkTo(view.value, changes);
  clearTimeout(addressTimer);
  const address = location.hash;
  addressTimer = setTimeout(() => {
    // A link may just have been followed, whose `hashchange` has yet to come.
    if (location.hash === address) history.replaceState(null, '', hash.value);
  }, ADDRESS_DELAY_MS);
}

function parameter<Value>(
  name: string,
  parse: (text: string | null) => Value,
  format: (value: Value) => string | null,
): Setting<Value> {
  const text = computed(() => query.value.get(name));
  const parsed = computed(() => parse(text.value));
  return {
    get value() {
      return parsed.value;
    },
    set value(value) {
      setParameters({ [name]: format(value) });
    },
  };
}

export function textParameter(name: string): Setting<string> {
  return parameter(
    name,
    (text) => text ?? '',
    (value) => value || null,
  );
}

/** The first of `choices` is the default. */
export function choiceParameter<const Choice extends string>(
  name: string,
  choices: readonly Choice[],
): Setting<Choice> {
  return parameter(
    name,
    (text) => choices.find((choice) => choice === text) ?? choices[0],
    (value) => (value === choices[0] ? null : value),
  );
}

export function numberParameter(name: string): Setting<number | null> {
  return parameter(
    name,
    (text) => (text && Number.isFinite(Number(text)) ? Number(text) : null),
    (value) => (value === null ? null : formatNumber(value)),
  );
}

export function rangeParameter(name: string): Setting<Range | null> {
  return parameter(name, parseRange, (range) => range && formatRange(range));
}

export function formatRange(range: Range): string {
  return range.map(formatNumber).join(':');
}

function formatNumber(value: number): string {
  return String(Number(value.toFixed(2)));
}

function parseRange(text: string | null): Range | null {
  const [low = NaN, high = NaN] = text?.split(':').map(Number) ?? [];
  return Number.isFinite(high - low) && low < high ? [low, high] : null;
}
