import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { isArtefact } from '../../../core/model/artefacts.ts';
import { analyse, planOf } from '../../support/analysis.ts';
import { requireShared } from '../../support/requirements.ts';

// Model-labelled from spectrograms: [start in ms, end in ms, a frequency within the burst in kHz from the centre].
const RECORDINGS = [
  ['merbanan_rtl_433/g001_433.92M_250k.cu8', 'cu8', 250e3, [[285, 484, 8]]],
  ['kiskolabs_kisko-doorbell/g001_868.3M_250k.cu8', 'cu8', 250e3, [[296, 1507, -60]]],
  [
    'xaelsouth_rtl-wmbus/rtlsdr_868.625M_2M4_issue48.cu8',
    'cu8',
    2.4e6,
    [
      [0, 5, 870],
      [30, 37, 300],
    ],
  ],
  [
    'xaelsouth_rtl-wmbus/rtlsdr_868.950M_1M6_samples2.cu8',
    'cu8',
    1.6e6,
    [
      [239, 246, 0],
      [456, 470, 0],
    ],
  ],
  ['kpbenz_RTLSDR-NFM-Demodulator/capture.iq', 'cu8', 280e3, [[915, 4521, 30]]],
  ['Newspicel_sdrminusminus/dmr_call_48k.sigmf-data', 'cf32', 48e3, [[165, 1695, 1]]],
];

/** These receivers have spurs of their own: steady lines a few bins wide. */
const isSpur = ({ lowHz, highHz, snrDb }, sampleRateHz) => highHz - lowHz < sampleRateHz / 200 && snrDb < 20;

test.for(RECORDINGS)('each burst is one event in %s', ([path, format, sampleRateHz, bursts], context) => {
  const bytes = readFileSync(requireShared(context, `captures/${path}`));
  const ended = analyse(bytes, planOf({ format, sampleRateHz })).events.filter(
    (event) => !event.open && !isArtefact(event),
  );
  const events = ended.filter((event) => !isSpur(event, sampleRateHz));
  expect(ended.length - events.length).toBeLessThanOrEqual(2);
  expect(events).toHaveLength(bursts.length);
  const slackMs = Math.max(3, 512e3 / sampleRateHz);
  bursts.forEach(([startMs, endMs, kilohertz], k) => {
    const { offsetSeconds, durationSeconds, lowHz, highHz } = events[k];
    expect(Math.abs(1e3 * offsetSeconds - startMs)).toBeLessThan(slackMs);
    expect(Math.abs(1e3 * (offsetSeconds + durationSeconds) - endMs)).toBeLessThan(slackMs);
    expect([lowHz < 1e3 * kilohertz, highHz > 1e3 * kilohertz]).toEqual([true, true]);
  });
});

describe('on crowded air', () => {
  function measure(context, path, format, sampleRateHz) {
    const { events, measurements } = analyse(
      readFileSync(requireShared(context, path)),
      planOf({ format, sampleRateHz }),
    );
    return { events: events.filter((event) => !event.open && !isArtefact(event)), ...measurements[0] };
  }

  test('two Bluetooth packets side by side are two events of 1.1 ms', (context) => {
    const { events } = measure(context, 'crowded-air/real/Zimrahin_gr-sic/BLE_BLE_2424MHz_2426MHz.dat', 'cf32', 10e6);
    expect(events.map(({ peakHz }) => Math.round(peakHz / 1e6)).sort()).toEqual([-1, 1]);
    for (const { durationSeconds } of events) expect(Math.abs(durationSeconds - 0.0011)).toBeLessThan(0.00015);
  });

  test('the bursts of utility meters stay apart', (context) => {
    const { events } = measure(context, 'crowded-air/real/bemasher_rtlamr/sample.bin', 'cu8', 2_359_296);
    expect(events.filter(({ durationSeconds }) => durationSeconds < 0.01).length).toBeGreaterThanOrEqual(14);
    expect(
      events.filter(({ durationSeconds, lowHz, highHz }) => durationSeconds > 0.04 && highHz - lowHz > 400e3),
    ).toEqual([]);
  });

  test('the floor under TD-LTE is that of its pauses', (context) => {
    const path = 'crowded-air/real/JiaoXianjun_LTE-Cell-Scanner/f1890_s19.2_bw20_0.08s_hackrf_home2.bin';
    const { noiseFloor, spectrum } = measure(context, path, 'cs8', 19.2e6);
    expect(spectrum.db[300] - noiseFloor.value).toBeGreaterThan(15);
  });

  test('LTE that fills the band leaves the floor in doubt', (context) => {
    const path = 'captures/JiaoXianjun_LTE-Cell-Scanner/f1815.3_s19.2_bw20_0.08s_hackrf-1.bin';
    const { quality, bandOccupancy } = measure(context, path, 'cs8', 19.2e6);
    expect(quality.flags).toContain('floor-uncertain');
    expect(bandOccupancy.high).toBeGreaterThan(0.95);
  });
});
