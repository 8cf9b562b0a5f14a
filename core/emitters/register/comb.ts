import { areAlike, median } from '../observation.ts';
import type { Burst, Entry } from './entry.ts';
import { middleOf } from './places.ts';
import type { Place } from './record.ts';

interface Comb {
  teeth: Burst[];
  spacingHz: number;
}

export const SAME_SPACING_RATIO = 1.03;
const LEAST_TEETH = 5;
const LEAST_FILL = 0.7;
/** Stations on a raster fill their channels. Teeth are narrow beside their spacing. */
const MOST_WIDTH_SHARE = 1 / 3;
const TOGETHER_SECONDS = 0.6;
/** So many other lines may lie between the first two teeth. */
const NEIGHBOURS = 4;
const MOST_LINES = 300;
/** The chance that unrelated lines pass for a comb. */
const FALSE_COMB = 0.01;

/** The largest set of evenly spaced lines that came on together, among some events that are all on the air. */
export function findComb(onAir: readonly Burst[], binHz: number): Comb | null {
  const lines = onAir
    .filter(({ entry }) => entry.record.kind !== 'hopper' && !carriesMessage(entry))
    .sort((a, b) => b.peakDb - a.peakDb)
    .slice(0, MOST_LINES)
    .sort((a, b) => a.centerHz - b.centerHz);
  if (lines.length < LEAST_TEETH) return null;
  let best: Comb | null = null;
  for (let first = 0; first + (best?.teeth.length ?? LEAST_TEETH) <= lines.length; first++) {
    for (let second = first + 1; second <= Math.min(first + NEIGHBOURS, lines.length - 1); second++) {
      const comb = combFrom(lines, first, second, binHz);
      if (!comb || comb.teeth.length <= (best?.teeth.length ?? 0)) continue;
      const isAllThere = comb.teeth.length >= LEAST_FILL * lines.length;
      if (isAllThere || chanceOf(comb, lines, binHz) < FALSE_COMB) best = comb;
    }
  }
  return best;
}

/** That unrelated lines would somewhere fall so evenly, if they lay as thick as they do around these teeth. */
function chanceOf({ teeth }: Comb, lines: readonly Burst[], binHz: number): number {
  const perHz = (among: readonly Burst[]): number =>
    among.length / (among[among.length - 1].centerHz - among[0].centerHz);
  const around = lines.slice(lines.indexOf(teeth[0]), lines.indexOf(teeth[teeth.length - 1]) + 1);
  const linesPerHz = Math.max(perHz(lines), perHz(around));
  const chances = teeth.slice(2).map((tooth) => Math.min(1, 3 * slackHzOf(tooth, binHz) * linesPerHz));
  return chances.reduce((product, chance) => product * chance, NEIGHBOURS * lines.length);
}

/** Every second or third tooth of a comb is a comb too. Gives the finer spacing, or null for two that are unrelated. */
export function commonSpacingHz(knownHz: number, foundHz: number): number | null {
  const ratio = Math.max(knownHz, foundHz) / Math.min(knownHz, foundHz);
  if (!areAlike(ratio, Math.round(ratio), SAME_SPACING_RATIO)) return null;
  return foundHz / Math.max(1, Math.round(foundHz / knownHz));
}

/** From all of a comb's places: first from neighbours, and then across half of it. A stray among them has no say. */
export function fittedSpacingHz(places: readonly Place[], roughHz: number): number {
  const hertz = places.map(middleOf).sort((a, b) => a - b);
  const across = (spacingHz: number, apart: number): number => {
    const steps = hertz.slice(apart).map((hz, k) => (hz - hertz[k]) / Math.round((hz - hertz[k]) / spacingHz));
    return median(steps.filter(Number.isFinite)) || spacingHz;
  };
  return across(across(roughHz, 1), hertz.length >> 1);
}

/** It lies where a comb that is on the air lacks a tooth, and is no wider or stronger than the others. */
export function isToothOf({ open, record }: Entry, burst: Burst, binHz: number): boolean {
  const { spacingHz, peakDb } = record;
  if (spacingHz === null || burst.peakDb > peakDb || (burst.isClear && burst.isWhole)) return false;
  return [...open].some((tooth) => {
    const steps = Math.round((burst.centerHz - tooth.centerHz) / spacingHz);
    const offHz = Math.abs(burst.centerHz - tooth.centerHz - steps * spacingHz);
    const isOnGrid = steps !== 0 && Math.abs(steps) <= 3 && offHz <= tooth.widthHz / 2 + binHz;
    return isOnGrid && burst.widthHz <= 2 * tooth.widthHz;
  });
}

function carriesMessage({ record }: Entry): boolean {
  return Object.keys(record.verdicts).some((kind) => !['carrier', 'noise-like', 'unsure'].includes(kind));
}

function slackHzOf({ widthHz }: Burst, binHz: number): number {
  return Math.max(binHz / 2, widthHz / 4);
}

function combFrom(lines: readonly Burst[], first: number, second: number, binHz: number): Comb | null {
  const origin = lines[first];
  const belongs = (line: Burst, spacingHz: number): boolean =>
    line.widthHz <= MOST_WIDTH_SHARE * spacingHz &&
    areAlike(line.widthHz, origin.widthHz, 3) &&
    Math.abs(line.startSeconds - origin.startSeconds) <= TOGETHER_SECONDS;
  let spacingHz = lines[second].centerHz - origin.centerHz;
  if (!belongs(origin, spacingHz) || !belongs(lines[second], spacingHz)) return null;
  const teeth = [origin, lines[second]];
  let lastSlot = 1;
  for (const line of lines.slice(second + 1)) {
    const slot = Math.round((line.centerHz - origin.centerHz) / spacingHz);
    if (slot > lastSlot + 3) break;
    const offHz = Math.abs(line.centerHz - origin.centerHz - slot * spacingHz);
    if (slot === lastSlot || offHz > (slackHzOf(line, binHz) * slot) / lastSlot || !belongs(line, spacingHz)) continue;
    teeth.push(line);
    [lastSlot, spacingHz] = [slot, (line.centerHz - origin.centerHz) / slot];
  }
  return teeth.length >= Math.max(LEAST_TEETH, LEAST_FILL * (lastSlot + 1)) ? { teeth, spacingHz } : null;
}
