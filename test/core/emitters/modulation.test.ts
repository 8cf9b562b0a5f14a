import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { planOf } from '../../support/analysis.ts';
import { emittersIn, modulationTrials } from '../../support/emitters.ts';
import { requireShared } from '../../support/requirements.ts';

test('at 15 dB, four in five signals of the nine kinds are named, and none wrongly', { timeout: 120_000 }, () => {
  const trials = modulationTrials([101, 102]);
  expect(trials.filter(({ kind, said }) => said !== null && said !== kind)).toEqual([]);
  expect(trials.filter(({ said }) => said !== null).length / trials.length).toBeGreaterThan(0.8);
});

test('at 5 dB, it says that it cannot tell, and does not guess', { timeout: 120_000 }, () => {
  const trials = modulationTrials([104], { snrDb: 5, kinds: ['ook', 'ssb', 'fsk', 'psk'] });
  expect(trials.filter(({ kind, said }) => said !== null && said !== kind)).toEqual([]);
  expect(trials.some(({ emitters, said }) => emitters > 0 && said === null)).toBe(true);
});

test.for([
  ['captures/merbanan_rtl_433/g001_433.92M_250k.cu8', 'cu8', 250e3, 'ook', /marks/],
  ['captures/xaelsouth_rtl-wmbus/rtlsdr_868.950M_1M6_samples2.cu8', 'cu8', 1.6e6, 'fsk', /(99\.\d|10[01]) kBd/],
  ['captures/kpbenz_RTLSDR-NFM-Demodulator/capture.iq', 'cu8', 280e3, 'fm', /audio/],
  ['crowded-air/real/Newspicel_sdrminusminus/dmr_capacity_plus_48k.sigmf-data', 'cf32', 48e3, 'fsk', /4\.8 kBd/],
  ['crowded-air/real/Zimrahin_gr-sic/BLE_BLE_2424MHz_2426MHz.dat', 'cf32', 10e6, 'fsk', /1 MBd/],
  ['crowded-air/real/Zimrahin_gr-sic/802154_84B.dat', 'cf32', 10e6, null, /802\.15\.4/],
])('the strongest emitter of %s', { timeout: 60_000 }, ([path, format, sampleRateHz, modulation, fact], context) => {
  const emitters = emittersIn(readFileSync(requireShared(context, path)), planOf({ format, sampleRateHz }));
  const [strongest] = emitters.sort((a, b) => b.peakDb - a.peakDb);
  expect([strongest.modulation, strongest.evidence.join(' ')]).toEqual([modulation, expect.stringMatching(fact)]);
});
