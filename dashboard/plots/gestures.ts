import type { Setting } from '../preferences/preferences.ts';
import { confine, middleOf, overlaps, widthOf, zoom, type Range } from './range.ts';
import type { Renderer } from './renderer.ts';

/** What a plot lets the user do along its x axis. */
export interface Gestures {
  /** Null while there is nothing to look at. */
  view(): { span: Range; limits: Range; minWidth: number } | null;
  /** Null shows everything. */
  show(span: Range | null): void;
  /** A click or a tap. `reach` is how far along x a finger may have missed. */
  pick?(x: number, y: number, reach: number): void;
  /** While this gives a function, a drag selects a range instead of panning. */
  selector?(): ((range: Range, isFinal: boolean) => void) | null;
}

const MIN_BINS_SHOWN = 8;
const TAP_SLOP_PX = 5;
const REACH_PX = 10;
const ZOOM_PER_WHEEL_PX = 0.002;
const WHEEL_LINE_PX = 30;
const KEY_ZOOMS: Partial<Record<string, number>> = { '+': 0.5, '=': 0.5, '-': 2 };
const KEY_PANS: Partial<Record<string, number>> = { ArrowLeft: -0.1, ArrowRight: 0.1 };

/** What is shown of a band. A zoom that lies outside it, as after a retune, is ignored. */
export function spanWithin(band: Range, zoomed: Range | null): Range {
  return zoomed && overlaps(zoomed, band) ? confine(zoomed, band) : band;
}

/** Pans and zooms over a band of bins, and keeps the result in `zoomed`. */
export function bandGestures(
  zoomed: Setting<Range | null>,
  band: () => { limits: Range; binHz: number } | null,
): Gestures {
  return {
    view() {
      const { limits, binHz = 0 } = band() ?? {};
      return limits ? { span: spanWithin(limits, zoomed.value), limits, minWidth: MIN_BINS_SHOWN * binHz } : null;
    },
    show: (span) => void (zoomed.value = span),
  };
}

/** Scales the view about `anchor`, and then moves it. */
export function moveView(gestures: Gestures, factor: number, anchor?: number, shift = 0): void {
  const view = gestures.view();
  if (!view) return;
  const [low, high] = zoom(view.span, anchor ?? middleOf(view.span), factor, view.minWidth);
  const span = confine([low + shift, high + shift], view.limits);
  gestures.show(widthOf(span) < widthOf(view.limits) ? span : null);
}

/** Wheel, drag, pinch, tap and keys. Returns a function that detaches them. */
export function attachGestures(host: HTMLElement, renderer: Renderer, current: () => Gestures): () => void {
  const pointers = new Map<number, number>();
  let press = { clientX: 0, x: 0, hasMoved: false };

  const spanWidth = (): number => widthOf(current().view()?.span ?? [0, 0]);
  const perPixel = (): number => spanWidth() / (renderer.area?.width ?? 1);
  const xAt = (clientX: number): number =>
    (current().view()?.span[0] ?? 0) + (clientX - (renderer.area?.left ?? 0)) * perPixel();
  const selection = (clientX: number): Range => [Math.min(press.x, xAt(clientX)), Math.max(press.x, xAt(clientX))];

  function onWheel(event: WheelEvent): void {
    event.preventDefault();
    const scale = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : WHEEL_LINE_PX;
    const factor = Math.exp(ZOOM_PER_WHEEL_PX * scale * event.deltaY);
    moveView(current(), factor, xAt(event.clientX), scale * event.deltaX * perPixel());
  }

  function onDown({ pointerId, clientX, button, target }: PointerEvent): void {
    if (button !== 0) return;
    if (target instanceof Element) target.setPointerCapture(pointerId);
    pointers.set(pointerId, clientX);
    press = { clientX, x: xAt(clientX), hasMoved: pointers.size > 1 };
  }

  function onMove({ pointerId, clientX }: PointerEvent): void {
    const previous = pointers.get(pointerId);
    if (previous === undefined) return;
    press.hasMoved ||= Math.abs(clientX - press.clientX) > TAP_SLOP_PX;
    if (!press.hasMoved) return;
    pointers.set(pointerId, clientX);
    const other = [...pointers].find(([id]) => id !== pointerId)?.[1];
    const select = current().selector?.();
    if (other !== undefined) {
      const apart = (x: number): number => Math.max(2 * REACH_PX, Math.abs(x - other));
      moveView(current(), apart(previous) / apart(clientX), xAt(other));
    } else if (select) select(selection(clientX), false);
    else moveView(current(), 1, undefined, (previous - clientX) * perPixel());
  }

  function onUp({ pointerId, clientX, clientY }: PointerEvent): void {
    const { area, chart } = renderer;
    if (!pointers.delete(pointerId) || pointers.size > 0 || !area || !chart) return;
    if (press.hasMoved) return current().selector?.()?.(selection(clientX), true);
    const down = (clientY - area.top) / area.height;
    if (down < 0 || down > 1 || clientX < area.left || clientX > area.right) return;
    const y = chart.y.range[0] + (1 - down) * widthOf(chart.y.range);
    current().pick?.(xAt(clientX), y, REACH_PX * perPixel());
  }

  function onKey(event: KeyboardEvent): void {
    const [factor, pan] = [KEY_ZOOMS[event.key], KEY_PANS[event.key]];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === '0') current().show(null);
    else if (factor ?? pan) moveView(current(), factor ?? 1, undefined, (pan ?? 0) * spanWidth());
    else return;
    event.preventDefault();
  }

  const attached = new AbortController();
  const options = { signal: attached.signal, passive: false };
  host.addEventListener('wheel', onWheel, options);
  host.addEventListener('pointerdown', onDown, options);
  host.addEventListener('pointermove', onMove, options);
  host.addEventListener('pointerup', onUp, options);
  host.addEventListener('pointercancel', ({ pointerId }) => pointers.delete(pointerId), options);
  host.addEventListener('keydown', onKey, options);
  return () => attached.abort();
}
