import { expect, test } from 'vitest';
import { guessAudio } from '../../core/listening/guess-mode.ts';
import { signalWithin } from '../../dashboard/listen/signal-at.ts';
import { binsOf } from '../../dashboard/plots/bins.ts';
import { analyse, planOf } from '../support/analysis.ts';
import { air, carrier, fm } from '../support/sound.ts';

test('a click finds the carrier to a small part of a bin, although the peak of FM lies off it', () => {
  const stations = [
    [fm(300_700, 400, 5000), -30],
    [carrier(-501_111), -50],
  ];
  const samples = air({ sampleRateHz: 2.4e6, seconds: 0.05, floorDb: -100, stations });
  const [{ spectrum }] = analyse(samples, planOf({ sampleRateHz: 2.4e6 })).measurements;
  const near = (frequencyHz) =>
    signalWithin(binsOf(spectrum, spectrum.db), [frequencyHz - 2e4, frequencyHz + 2e4], -100);
  expect(Math.abs(near(310e3).centerHz - 300_700)).toBeLessThan(100);
  expect(Math.abs(near(-510e3).centerHz + 501_111)).toBeLessThan(100);
  expect(near(700e3)).toBeNull();
});

test.for([
  [{ centerHz: 145.5e6, bandwidthHz: 9e3, modulation: 'fm' }, { mode: 'nfm' }],
  [
    { centerHz: 156.8e6, bandwidthHz: 16e3, modulation: 'fm' },
    { mode: 'nfm', bandwidthHz: 18e3 },
  ],
  [{ centerHz: 98.8e6, bandwidthHz: 30e3, modulation: null }, { mode: 'wfm' }],
  [{ centerHz: 118.7e6, bandwidthHz: null }, { mode: 'am' }],
  [
    { centerHz: 7_101_650, bandwidthHz: 2700, modulation: 'ssb' },
    { mode: 'lsb', frequencyHz: 7_103_300 },
  ],
  [
    { centerHz: 14_201_650, bandwidthHz: 2700, modulation: 'ssb' },
    { mode: 'usb', frequencyHz: 14.2e6 },
  ],
  [{ centerHz: 14.058e6, bandwidthHz: 5e3, modulation: 'ook' }, { mode: 'cw' }],
  [
    { centerHz: 433.92e6, bandwidthHz: 40e3, modulation: 'ook' },
    { mode: 'am', bandwidthHz: 46e3 },
  ],
  [
    { centerHz: 144e6, bandwidthHz: 2e6, pattern: 'impulses' },
    { mode: 'am', bandwidthHz: 150e3 },
  ],
])('%o is heard as %o', ([clues, expected]) => {
  expect(guessAudio(clues, 150e3)).toEqual({ frequencyHz: clues.centerHz, ...expected });
});
