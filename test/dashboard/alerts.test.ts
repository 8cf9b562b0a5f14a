import { expect, test } from 'vitest';
import { alertsOf } from '../../dashboard/shell/alerts.ts';

const running = { state: 'running', reason: null, source: { simulated: false } };
const healthy = { connection: 'open', status: running, staleSeconds: 0, recent: [] };
const measured = (samples, quality) => ({
  samples,
  quality: { clippedFraction: 0, droppedSamples: 0, flags: [], ...quality },
});
const titles = (health) => alertsOf({ ...healthy, ...health }).map(({ title }) => title);

test('a healthy radio raises nothing', () => {
  expect(titles({ recent: [measured(100, { flags: ['nonstationary'] })] })).toEqual([]);
});

test('an outage is named by its cause alone, and simulated data is always labelled', () => {
  const down = { state: 'down', reason: 'Unplugged.', source: { simulated: true } };
  const recent = [measured(100, { flags: ['overload'] })];
  expect(titles({ connection: 'lost', status: down, staleSeconds: 9 })).toEqual(['Connection lost', 'Simulated data']);
  expect(titles({ status: down, staleSeconds: 9, recent })).toEqual(['Radio down', 'Simulated data']);
  expect(titles({ staleSeconds: 9, recent })).toEqual(['Stale data']);
});

test('faults of any recent window are counted, as a share of all samples', () => {
  const recent = [measured(500, { droppedSamples: 500, clippedFraction: 0.02, flags: ['overload'] }), measured(1000)];
  const mask = { state: 'broken', worstHz: 433.92e6, worstExcessDb: 7 };
  expect(alertsOf({ ...healthy, recent, mask }).map(({ advice }) => advice)).toEqual([
    expect.stringContaining('Up to 2% of the samples clip'),
    expect.stringContaining('500 (25%)'),
    expect.stringContaining('7.0 dB over at 433.9200 MHz'),
  ]);
});

test('a suspended mask and an unwatched carrier are alerts, and other channels out of band are not', () => {
  const warnings = ['mask-suspended', 'carrier-out-of-band', 'channel-out-of-band'].map((code) => ({
    code,
    message: '',
  }));
  expect(titles({ status: { ...running, warnings } })).toEqual(['Mask suspended', 'Carrier out of band']);
});
