import { expect, test } from 'vitest';
import { Random } from '../../core/random.ts';
import { Playout } from '../../dashboard/listen/playout.ts';

// Low rates, so that minutes are quick to simulate.
const [SOUND_HZ, CARD_HZ, PACKET] = [500, 1500, 20];

/** Sends a tone from a radio whose clock is off, over a network that keeps the order. Gives each packet's fate. */
function simulate({ seconds, ppm = 0, delayAt }) {
  const playout = new Playout(CARD_HZ);
  const packets = [];
  let arrival = 0;
  for (let k = 0; k < (seconds * SOUND_HZ) / PACKET; k++) {
    const sent = (((k + 1) * PACKET) / SOUND_HZ) * (1 - ppm * 1e-6);
    arrival = Math.max(arrival, sent + delayAt(sent));
    const sound = Float32Array.from({ length: PACKET }, (_, n) => Math.sin(0.1 * (k * PACKET + n)));
    const placed = playout.place(sound, SOUND_HZ, arrival);
    packets.push({ sent, ...placed, samples: placed && Array.from(placed.samples) });
  }
  return { gaps: playout.gaps, packets: packets.slice(packets.findIndex(({ samples }) => samples)) };
}

const lagOf = ({ sent, startSeconds }) => startSeconds - sent;

test.for([-1000, 1000])('with jitter of 80 ms and clocks %i ppm apart, ten minutes play without a seam', (ppm) => {
  const random = new Random(1);
  const { gaps, packets } = simulate({ seconds: 600, ppm, delayAt: () => 0.08 * random.uniform() ** 3 });
  const seams = packets.slice(1).filter(({ startSeconds }, k) => {
    const { startSeconds: before, samples } = packets[k];
    return !(Math.abs(startSeconds - before - samples.length / CARD_HZ) < 1e-9);
  });
  expect([gaps, seams]).toEqual([0, []]);
  expect(Math.max(...packets.map(lagOf))).toBeLessThan(0.22);
  // A sine's second difference is a fixed share of it, so a click would show.
  const sound = packets.slice(-200).flatMap(({ samples }) => samples);
  const bends = sound.slice(2).map((value, n) => Math.abs(value - 2 * sound[n + 1] + sound[n]));
  expect(Math.max(...bends)).toBeLessThan(0.002);
});

test('a stream that is slow to start begins late, with no gap and no added lag', () => {
  const { gaps, packets } = simulate({ seconds: 3, delayAt: (sent) => (sent > 0.05 && sent < 0.35 ? 0.35 - sent : 0) });
  expect([gaps, packets[0].sent < 0.5, Math.max(...packets.map(lagOf)) < 0.13]).toEqual([0, true, true]);
});

test('after a stall of 3 s it catches up at once, and later returns to its least lag', () => {
  const { gaps, packets } = simulate({ seconds: 150, delayAt: (sent) => (sent > 10 && sent < 13 ? 13 - sent : 0) });
  const lagsFrom = (from) => packets.filter(({ sent, samples }) => sent > from && samples).map(lagOf);
  expect(gaps).toBe(1);
  expect(Math.max(...lagsFrom(16))).toBeLessThan(0.3);
  expect(Math.max(...lagsFrom(140))).toBeLessThan(0.15);
});

test('on a network that delivers in clumps of half a second, it learns a longer lead', () => {
  const { gaps, packets } = simulate({ seconds: 60, delayAt: (sent) => 0.5 - (sent % 0.5) });
  expect(gaps).toBeLessThanOrEqual(4);
  expect(packets.filter(({ sent, samples }) => sent > 10 && !samples)).toEqual([]);
});
