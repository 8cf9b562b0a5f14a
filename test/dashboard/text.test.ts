import { expect, test } from 'vitest';
import { parseDb, parseFrequency } from '../../dashboard/text/entries.ts';
import {
  formatBand,
  formatBounds,
  formatFixed,
  formatFrequency,
  formatPercent,
  formatShareBounds,
} from '../../core/text/figures.ts';
import { formatMoment } from '../../core/text/times.ts';

test('an interval is rounded outwards, and names an open side', () => {
  expect(formatBounds({ value: -25, low: -25.004, high: -24.996 })).toBe('−25.1 to −24.9');
  expect(formatShareBounds({ value: 0.8, low: 0.7999, high: 0.8001 })).toBe('79.9% to 80.1%');
  expect(formatBounds({ value: -25, low: null, high: -20 })).toBe('at most −20.0');
  expect(formatBounds({ value: 1, low: 0, high: null })).toBe('at least 0.0');
  expect(formatBounds({ value: -25, low: null, high: null })).toBe('no interval');
});

test('rounding never makes a figure say more than it is', () => {
  expect([0, 1e-5, 0.1234, 0.99999, 1].map(formatPercent)).toEqual(['0%', '<0.1%', '12.3%', '>99.9%', '100%']);
  expect([-0.01, NaN, null, -Infinity].map((value) => formatFixed(value))).toEqual(['0.0', '–', '–', '–']);
});

test('frequencies have the digits of their resolution', () => {
  expect([formatFrequency(5.8e9, 1e3), formatFrequency(-12_345, 100)]).toEqual(['5800.000 MHz', '−12.3 kHz']);
  expect(formatBand({ lowHz: 900e3, highHz: 1.1e6 })).toBe('900 kHz to 1.100 MHz');
});

test('a time names its zone', () => {
  expect(formatMoment(Date.UTC(2026, 6, 1, 4), 'America/New_York')).toBe('2026-07-01 00:00:00 EDT');
});

test("a short bare number keeps the field's unit, and any other entry means what it does on the command line", () => {
  const entries = ['433.92', '1090', '433920000', '77.5k', '2.4e6', '1.2 GHz'];
  expect(entries.map((text) => parseFrequency(text, 434e6))).toEqual([
    433.92e6, 1090e6, 433.92e6, 77.5e3, 2.4e6, 1.2e9,
  ]);
  expect(parseFrequency('12.5', 25e3)).toBe(12_500);
  expect(['20', '-62.5 dBFS/Hz', '+3dB'].map(parseDb)).toEqual([20, -62.5, 3]);
  for (const text of ['', 'dB', '1,5', 'Infinity']) expect(() => parseDb(text)).toThrow('is not a number of dB');
});
