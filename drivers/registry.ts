import { hackRf } from './hackrf/kind.ts';
import type { RadioKind } from './radio/kind.ts';
import { rtlSdr } from './rtlsdr/kind.ts';
import { rtlTcp } from './rtltcp/kind.ts';
import { soapy } from './soapy/kind.ts';

/** Every kind of radio, in the order of listing. `auto` takes the first on USB. */
export const RADIO_KINDS: readonly RadioKind[] = [rtlSdr, hackRf, rtlTcp, soapy];

export const USB_KINDS = RADIO_KINDS.filter(({ usbIds }) => usbIds);

/** For help texts. */
export const RADIO_USAGE = RADIO_KINDS.map(({ name, usage }) => usage ?? name).join(', ');

/** The kind that a SOURCE names by its first word. */
export function kindOf(spec: string): RadioKind | undefined {
  const [word] = spec.split(':');
  return RADIO_KINDS.find(({ name, alias }) => word === name || word === alias);
}

/** What follows the first colon of a SOURCE. */
export function addressOf(spec: string): string | undefined {
  return /:(.*)/s.exec(spec)?.[1];
}
