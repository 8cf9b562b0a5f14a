import { computed, signal } from '@preact/signals';
import { preference } from './preferences.ts';

/** The names of the custom properties in styles/theme.css that plots draw with. */
export type Ink =
  | 'text'
  | 'muted'
  | 'grid'
  | 'panel'
  | 'plot'
  | 'mean'
  | 'live'
  | 'max'
  | 'reference'
  | 'floor'
  | 'threshold'
  | 'warning'
  | 'danger'
  | 'accent';

const prefersLight = matchMedia('(prefers-color-scheme: light)');
const systemIsLight = signal(prefersLight.matches);
prefersLight.addEventListener('change', ({ matches }) => (systemIsLight.value = matches));

export const themeChoice = preference('theme', ['system', 'dark', 'light']);

/** A page that is made to be printed is light, whatever the choice. */
export const isOnPaper = signal(false);

export const theme = computed(() => {
  if (isOnPaper.value) return 'light';
  if (themeChoice.value !== 'system') return themeChoice.value;
  return systemIsLight.value ? 'light' : 'dark';
});

const inks = new Map<Ink, string>();
theme.subscribe((name) => {
  document.documentElement.dataset.theme = name;
  inks.clear();
});

/** A colour of the present theme, for canvases, which cannot use custom properties. */
export function ink(name: Ink, opacity = 1): string {
  const hex = inks.get(name) ?? readHex(name);
  inks.set(name, hex);
  return `${hex}${(256 + Math.round(255 * opacity)).toString(16).slice(1)}`;
}

/** Always six digits, although the minifier shortens what it can to three. */
function readHex(name: Ink): string {
  const hex = getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
  return hex.length === 4 ? hex.replace(/\w/g, '$&$&') : hex;
}
