// Each stage alone, on spectra without scatter, where the right answer can be read off.
import { describe, expect, test } from 'vitest';
import { BONDS, keepBond } from '../../../core/detection/events/bonds.ts';
import { edgeSeconds } from '../../../core/detection/events/edges.ts';
import { follow, lookAt } from '../../../core/detection/events/follow.ts';
import { JOINS } from '../../../core/detection/events/joins.ts';
import { findSeeds } from '../../../core/detection/events/seeds.ts';
import { Segmenter } from '../../../core/detection/events/segment.ts';
import { Spectrogram } from '../../../core/detection/events/spectrogram.ts';
import { artefactTags } from '../../../core/detection/events/tags.ts';
import { Track } from '../../../core/detection/events/track.ts';
import { Tracks } from '../../../core/detection/events/tracks.ts';
import { Floor } from '../../../core/detection/floor/floor.ts';
import { makeLayout } from '../../../core/detection/noise/layout.ts';
import { weakestCluster } from '../../../core/detection/noise/weakest-cluster.ts';
import { Scan } from '../../../core/detection/threshold/scan.ts';
import { Thresholds } from '../../../core/detection/threshold/thresholds.ts';
import { Random } from '../../../core/random.ts';
import { planOf } from '../../support/analysis.ts';

const SLICE = { segments: 8, durationSeconds: 0.002, afterGap: false };
const layoutFor = (format) => makeLayout(planOf({ format, fftSize: 256, taper: 'rectangular', overlap: 0 }));
const layout = layoutFor('cf32');
const spectrumOf = (levelOf) => Float32Array.from({ length: 256 }, (_, bin) => levelOf(bin));
const floorOf = (levelOf, format = 'cf32') =>
  new Floor({ spectrum: spectrumOf(levelOf), shape: 1000 }, layoutFor(format));
const thresholds = new Thresholds(
  floorOf(() => 1),
  SLICE,
  layout,
);
const NOTHING_KNOWN = new Float64Array(257);

/** A box in the spectrogram. Its level may depend on the slice. */
const box =
  (from, to, level, first = -Infinity, last = Infinity) =>
  (bin, slice) =>
    bin >= from && bin < to && slice >= first && slice <= last ? (level.call?.(null, slice) ?? level) : 0;

function scanOf(levelOf, slice = 0) {
  const scan = new Scan(thresholds);
  scan.read(
    { ...SLICE, elapsedSeconds: slice * 0.002, density: spectrumOf(levelOf) },
    thresholds,
    { height: 1, usualHeight: 1 },
    null,
  );
  return scan;
}

/** Slices −12 to 32 of some boxes over noise of 1. */
function spectrogramOf(...boxes) {
  const spectrogram = new Spectrogram(false);
  for (let slice = -12; slice <= 32; slice++)
    spectrogram.push(scanOf((bin) => boxes.reduce((sum, levelOf) => sum + levelOf(bin, slice), 1), slice));
  for (let k = 0; k < 12; k++) spectrogram.advance();
  return spectrogram;
}

const patchOf = (spectrogram, bin, known = NOTHING_KNOWN) =>
  new Segmenter(layout, spectrogram, known).patchAt({ from: bin, to: bin + 1 });

function trackOf(from, to, level, startSeconds = -1) {
  const track = new Track(patchOf(spectrogramOf(box(from, to, level)), from), startSeconds, false);
  return Object.assign(track, { slices: startSeconds < -0.01 ? 500 : 0 });
}

describe('the floor', () => {
  test('of noise among signals is found without bias', () => {
    const random = new Random(1);
    const noise = () => Array.from({ length: 16 }, () => random.exponential()).reduce((sum, value) => sum + value) / 16;
    const values = Float32Array.from({ length: 8000 }, (_, k) => noise() * (k % 4 === 0 ? 1 : 10 + k));
    expect(weakestCluster(values, 16).mean).toBeCloseTo(1, 1);
  });

  test('runs under signals that cover four fifths of the band', () => {
    const floor = floorOf((bin) => (bin % 64 < 52 ? 200 : 2));
    expect([Math.min(...floor.density), Math.max(...floor.density)]).toEqual([expect.closeTo(2), expect.closeTo(2)]);
  });

  test("takes a cliff for a signal's in an 8-bit radio, and in doubt for a filter's in others", () => {
    const plateau = (bin) => (bin >= 16 && bin < 240 ? 100 : 1);
    expect(floorOf(plateau, 'cu8')).toMatchObject({ median: 1, low: 1 });
    expect(floorOf(plateau, 'cs16')).toMatchObject({ median: 100, low: 0.01 });
  });

  test("does not take signals on a filter's skirts for a cliff", () => {
    const skirts = (bin) => Math.min(1, 0.1 * 1.12 ** Math.min(bin, 255 - bin));
    expect(
      floorOf((bin) => skirts(bin) * (Math.abs(Math.abs(bin - 127.5) - 114) < 6 ? 50 : 1), 'cu8').median,
    ).toBeCloseTo(1, 1);
  });
});

test('a slice is normalised by its own noise where the whole band has risen', () => {
  expect(scanOf((bin) => 1 + box(40, 44, 50)(bin, 0))).toMatchObject({ lift: 1, busyCount: 4 });
  const risen = scanOf((bin) => 5 + box(40, 44, 200)(bin, 0));
  expect(risen.lift).toBeCloseTo(5, 5);
  expect(findSeeds(risen, NOTHING_KNOWN).filter(({ from, to }) => to <= 40 || from >= 44)).toEqual([]);
});

test('a seed is what noise and the known signals do not explain', () => {
  const scan = scanOf((bin) => 1 + box(40, 41, 30)(bin, 0) + box(128, 192, 1.5)(bin, 0));
  const seeds = findSeeds(scan, NOTHING_KNOWN);
  expect(seeds[0]).toMatchObject({ from: 40, to: 41 });
  expect(seeds.filter(({ from }) => from > 100).every(({ from, to }) => to - from >= 16)).toBe(true);
  expect(seeds).toContainEqual({ from: 128, to: 192, level: 2.5 });
  const known = scan.sums.map((sum, bin) => sum - bin);
  expect(findSeeds(scan, known)).toEqual([]);
});

test('a patch reaches to a trough in frequency, and to a stop in time', () => {
  const spectrogram = spectrogramOf(box(40, 50, 100, 0, 9), box(50, 54, 10), box(54, 70, 300));
  expect(patchOf(spectrogram, 44)).toMatchObject({ first: 0, last: 9, body: { from: 40 } });
  expect(patchOf(spectrogram, 44).core.to).toBeLessThanOrEqual(54);
});

test('an edge lies where the power crossed half, or at the foot of a slow rise', () => {
  const startOf = (level) => edgeSeconds(spectrogramOf(box(40, 44, level)), { from: 40, to: 44 }, 0, 0, 1, layout);
  expect(startOf((slice) => (slice < 0 ? 0 : slice === 0 ? 50 : 100))).toBeCloseTo(0.001, 5);
  expect(startOf((slice) => (slice < -5 ? 0 : 1e5 * 4 ** Math.min(0, slice)))).toBeCloseTo(-0.01, 5);
  expect(edgeSeconds(spectrogramOf(box(40, 44, 100)), { from: 40, to: 44 }, 0, -12, 1, layout)).toBeNull();
});

test.each([
  ['stays on', box(40, 46, 100), { offSeconds: 0, isKeyedOff: false }],
  ['is keyed off', box(40, 46, 100, -12, -1), { offSeconds: 0.002, isKeyedOff: true }],
  ['is hidden by something far stronger', box(30, 60, 1e5), { offSeconds: 0, hiddenSeconds: 0.002 }],
])('a track %s', (_, levelOf, expected) => {
  const [track, spectrogram] = [trackOf(40, 46, 100), spectrogramOf(levelOf)];
  lookAt(track, NOTHING_KNOWN, spectrogram.at(0));
  follow(track, spectrogram, layout);
  expect(track).toMatchObject(expected);
});

describe('the rules', () => {
  /** The names of those that tie the patch at `bin` to a track. */
  function rulesFor(track, bin, ...boxes) {
    const [spectrogram, tracks] = [spectrogramOf(...boxes), new Tracks(256)];
    tracks.change(track.recent, spectrogram.at(0), () => tracks.all.push(track));
    const meeting = {
      patch: patchOf(spectrogram, bin, tracks.known),
      startSeconds: 0,
      track,
      spectrogram,
      layout,
      known: tracks.known,
    };
    return Object.entries({ ...JOINS, ...BONDS }).flatMap(([name, holds]) => (holds(meeting) ? [name] : []));
  }
  const turns = (phase) => (slice) => (slice >= 0 && (slice >> 1) % 2 === phase ? 1000 : 0);

  test.each([
    ['sameHill', trackOf(40, 50, 100), 52, box(40, 50, 100, -12, -1), box(45, 55, 100, 0)],
    ['notch', trackOf(40, 70, 100, 0), 80, box(40, 70, 100, 0), box(72, 102, 100, 0)],
    ['sweep', trackOf(40, 46, 100), 50, box(40, 46, 100, -12, -1), box(49, 55, 100, 0, 0)],
    ['excursion', trackOf(40, 50, 1000), 53, box(40, 50, 1000), box(52, 55, 50, 0, 4)],
    ['sideband', trackOf(60, 62, 1e4), 72, box(60, 62, 1e4), box(72, 73, 100, 0), box(49, 50, 100, 0)],
    ['sideLobe', trackOf(40, 50, 1e5, 0), 70, box(40, 50, 1e5, 0), box(68, 74, 50, 0)],
    ['keyedTogether', trackOf(40, 44, 1e4, 0), 72, box(40, 44, 1e4, 0), box(70, 74, 1e4, 0), box(44, 70, 100, 0)],
    ['takingTurns', trackOf(40, 44, 500), 82, box(40, 44, turns(1)), box(80, 84, turns(0))],
  ])('%s ties a patch to a track', (name, ...scene) => {
    expect(rulesFor(...scene)).toContain(name);
  });

  test.each([
    ['a weaker neighbour', trackOf(40, 46, 1e4), 52, box(40, 46, 1e4), box(50, 56, 100, 0)],
    ['a packet that starts with it', trackOf(40, 50, 1e4, 0), 85, box(40, 50, 1e4, 0), box(80, 90, 1e4, 0)],
    ['a burst on top of it', trackOf(40, 42, 20), 44, box(40, 42, 20), box(35, 50, 1e3, 0, 9)],
  ])('none ties %s', (_, ...scene) => {
    expect(rulesFor(...scene)).toEqual([]);
  });

  test('a bond ends when the part goes on without its leader, unless they take turns', () => {
    const bondAfter = (takesTurns) => {
      const leader = Object.assign(trackOf(40, 44, 1e4), { endSeconds: 1, offSeconds: 0.1 });
      const part = Object.assign(trackOf(60, 64, 1e4), { endSeconds: 1.1, bond: { leader, takesTurns } });
      keepBond(part, 0.025);
      return [part.bond !== null, leader.endSeconds];
    };
    expect([bondAfter(false), bondAfter(true)]).toEqual([
      [false, 1],
      [true, 1.1],
    ]);
  });

  test.each([
    ['keyed with a signal 40 dB stronger', { level: 2e6 }, [0.1, 0.5], ['by-product']],
    ['keyed with one 20 dB stronger', { level: 1e4 }, [0.1, 0.5], []],
    ['within a burst that clips', { level: 1e4, clips: true }, [0.2, 0.3], ['by-product']],
    ['outlasting a burst that clips', { level: 1e4, clips: true }, [0.2, 0.7], []],
  ])('the tags of a signal %s', (_, { level, ...more }, [startSeconds, endSeconds], tags) => {
    const parent = Object.assign(trackOf(40, 44, level, 0.1), { endSeconds: 0.5, ...more });
    const track = Object.assign(trackOf(90, 94, 100, startSeconds), { endSeconds });
    expect(
      artefactTags({ track, core: track.outline.core, snr: 100, others: [parent], sliceSeconds: 0.002, layout }),
    ).toEqual(tags);
  });
});
