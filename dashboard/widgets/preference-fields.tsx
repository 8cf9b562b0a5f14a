import type { JSX } from 'preact';
import { timeZoneChoice } from '../preferences/preferences.ts';
import { themeChoice } from '../preferences/theme.ts';
import { bind, Select } from './fields.tsx';

const THEMES = [
  ['system', 'As the system'],
  ['dark', 'Dark'],
  ['light', 'Light'],
] as const;

const ZONES = [
  ['local', 'Local time'],
  ['utc', 'UTC'],
] as const;

export function PreferenceFields(): JSX.Element {
  return (
    <>
      <Select label="Theme" options={THEMES} {...bind(themeChoice)} />
      <Select label="Times" options={ZONES} {...bind(timeZoneChoice)} />
    </>
  );
}
