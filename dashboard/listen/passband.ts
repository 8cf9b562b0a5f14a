import { passbandOf } from '../../core/model/audio.ts';
import { edgesOf } from '../plots/spectrum.ts';
import type { Surface } from '../plots/surface.ts';
import { ink } from '../preferences/theme.ts';
import { settings } from './listening.ts';

/** Shows on a spectrum what is being heard. */
export function shadePassband(surface: Surface): void {
  if (!settings.value) return;
  const strip = surface.strip(edgesOf(passbandOf(settings.value)));
  surface.fill(strip, ink('text', 0.15));
  surface.fill(new DOMRect(strip.x, surface.height - 4, strip.width, 4), ink('text'));
}
