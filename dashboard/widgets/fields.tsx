import { useSignal } from '@preact/signals';
import type { JSX } from 'preact';
import { useId } from 'preact/hooks';
import { attempt } from '../state/notice.tsx';
import type { Setting } from '../preferences/preferences.ts';

interface FieldProps {
  label: string;
  disabled?: boolean;
  class?: string;
}

interface TextFieldProps extends FieldProps {
  /** What is in force. It shows again after each edit, so a field never claims what was only asked for. */
  value: string;
  placeholder?: string;
  /** Called on Enter, or on leaving the field. What it throws is shown. */
  commit: (text: string) => unknown;
}

export function TextField({ label, value, commit, class: size, ...input }: TextFieldProps): JSX.Element {
  const draft = useSignal<string | null>(null);

  async function finish(): Promise<void> {
    const text = draft.value;
    if (text === null) return;
    await attempt(() => commit(text.trim().replaceAll('−', '-')));
    if (draft.value === text) draft.value = null;
  }

  return (
    <label class={`field ${size ?? ''}`}>
      <span>{label}</span>
      <input
        {...input}
        type="text"
        autocomplete="off"
        spellcheck={false}
        enterkeyhint="done"
        value={draft.value ?? value}
        onInput={({ currentTarget }) => (draft.value = currentTarget.value)}
        onChange={() => void finish()}
        onKeyDown={({ key }) => key === 'Escape' && (draft.value = null)}
      />
    </label>
  );
}

type Options<Value> = readonly (readonly [value: Value, label: string])[];

interface SelectProps<Value> extends FieldProps {
  value: Value;
  options: Options<Value>;
  commit: (value: Value) => unknown;
}

export function Select<Value>({
  label,
  value,
  options,
  commit,
  disabled,
  class: size,
}: SelectProps<Value>): JSX.Element {
  const pending = useSignal<number | null>(null);
  const id = useId();

  async function choose(index: number): Promise<void> {
    pending.value = index;
    await attempt(() => commit(options[index][0]));
    pending.value = null;
  }

  return (
    <div class={`field ${size ?? ''}`}>
      <label for={id}>{label}</label>
      <select
        id={id}
        disabled={disabled}
        value={pending.value ?? options.findIndex(([option]) => option === value)}
        onChange={({ currentTarget }) => void choose(currentTarget.selectedIndex)}
      >
        {options.map(([, text], index) => (
          <option key={text} value={index}>
            {text}
          </option>
        ))}
      </select>
    </div>
  );
}

/** The props that tie a Select or a Segments to a setting. */
export function bind<Value>(setting: Setting<Value>): { value: Value; commit: (value: Value) => void } {
  return { value: setting.value, commit: (value) => void (setting.value = value) };
}

/** A choice among few, all in sight. */
export function Segments<Value>({ label, value, options, commit, disabled }: SelectProps<Value>): JSX.Element {
  return (
    <div class="segments" role="group" aria-label={label}>
      {options.map(([option, text]) => (
        <button
          key={text}
          type="button"
          disabled={disabled}
          aria-pressed={option === value}
          onClick={() => commit(option)}
        >
          {text}
        </button>
      ))}
    </div>
  );
}

export function Toggle({ label, setting }: { label: string; setting: Setting<boolean> }): JSX.Element {
  return (
    <button type="button" aria-pressed={setting.value} onClick={() => (setting.value = !setting.value)}>
      {label}
    </button>
  );
}
