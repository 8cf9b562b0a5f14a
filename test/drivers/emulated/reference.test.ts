import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { planHops } from '../../../core/plan/hops.ts';
import { ifFilterFor } from '../../../drivers/rtlsdr/if-filter.ts';
import { R82XX_GAINS_DB } from '../../../drivers/rtlsdr/tuners.ts';
import { CLI } from '../../support/daemon.ts';
import { requireShared, requireTool } from '../../support/requirements.ts';
import { emulate, probe, referenceTrace, registerStates, runScript } from './emulator.ts';

/** Well inside one bin of a 1024-point spectrum. */
const expectCarrier = ({ toneHz, sampleRateHz }, trueHz) =>
  expect(Math.abs(toneHz - trueHz)).toBeLessThan(sampleRateHz / 1024 / 10);

describe('an RTL-SDR ends up as librtlsdr leaves it, and hears the carrier where it is', () => {
  const PLL_FRACTION = ['tuner 15', 'tuner 16'];
  /** The registers that differ, of those that the reference wrote. */
  const differences = (ours, reference) =>
    Object.keys(reference).filter((name) => (ours[name] ?? 0) !== reference[name]);
  const without = (names, excused) => names.filter((name) => !excused.includes(name));

  const CASES = {
    r820t: [
      ['rtl_28M8_1024k_g0.9', 28.8e6, 1.024e6, 0.9, 0],
      ['rtl_100M_2048k_auto', 100e6, 2.048e6, 'auto', 0],
      ['rtl_100M_2048k_g28_p50', 100e6, 2.048e6, 28, 50],
      ['rtl_100M_2400k_g28', 100e6, 2.4e6, 28, 0],
      ['up_r820t_100M_2400k_g28', 100e6, 2.4e6, 28, 0],
      ['rtl_162M55_250k_g49.6', 162.55e6, 250e3, 49.6, 0],
      ['rtl_433M92_1000k_g20.7_p-23', 433.92e6, 1e6, 20.7, -23],
      ['rtl_868M3_3200k_g40.2', 868.3e6, 3.2e6, 40.2, 0],
      ['rtl_1090M_2000k_g49.6', 1090e6, 2e6, 49.6, 0],
      ['rtl_1700M_2560k_g33.8_p1', 1700e6, 2.56e6, 33.8, 1],
    ],
    r828d: [
      ['rtl_r828d_100M_2400k_g28', 100e6, 2.4e6, 28, 0],
      ['rtl_r828d_500M_2400k_g28', 500e6, 2.4e6, 28, 0],
    ],
    v4: [
      ['up_v4_1090M', 1090e6, 2e6, 49.6, 0],
      ['up_v4_7M1', 7.1e6, 2.4e6, 28, 0],
      ['up_v4_100M', 100e6, 2.4e6, 28, 0],
      ['up_v4_145M', 145e6, 2.048e6, 28, 0],
    ],
  };

  test.for(['r820t', 'r828d', 'v4'])('%s', async (kind, context) => {
    const tunings = CASES[kind].map(([, centerHz, sampleRateHz, gainDb, ppm]) => ({
      centerHz,
      sampleRateHz,
      gainDb,
      ppm,
    }));
    const { all, events, results } = await probe(context, kind, tunings);
    const states = registerStates({ all, events });
    const streams = events.filter(({ event }) => event === 'firstBulk');
    CASES[kind].forEach(([name, centerHz, , , ppm], k) => {
      const [ours, reference] = [streams[k], referenceTrace(context, name).decoded];
      // The emulator's crystal is true, and it does not decode the register in which librtlsdr corrects the rate.
      const crystalRatio = 1 + ppm / 1e6;
      const divider = 2 ** Math.ceil(Math.log2(1.77e9 / ours.loHz));
      const pllStepHz = (kind === 'r828d' ? 488 : 879) / divider;
      expect(Math.abs(results[k].centerHz - centerHz), name).toBeLessThan(pllStepHz / 2 + 10);
      // Debian's librtlsdr sets its VCO to the kilohertz, and its IF is not scaled as ours is.
      expect(Math.abs(ours.centreHz - reference.centreHz), name).toBeLessThan(
        1000 / divider + Math.abs(ppm) * 1.7 + 10,
      );
      expect(ours.rateHz * crystalRatio, name).toBeCloseTo(reference.rateHz, ppm === 0 ? 3 : 0);
      const excused = [
        ...(name.startsWith('up_') ? [] : PLL_FRACTION),
        // It corrects a crystal in the chip, and we by asking for other values.
        ...(ppm === 0 ? [] : ['1a', '1b', '3e', '3f', '9f', 'a0', 'a1', 'a2'].map((register) => `page1 ${register}`)),
        // On HF we bypass the tracking filter, as the maker's fork does.
        ...(centerHz < 28.8e6 ? ['tuner 1a', 'tuner 1b'] : []),
        // We drive the bias tee's pin low, where it leaves the pin an input.
        'system 3003',
      ];
      expect(without(differences(states[k], registerStates(referenceTrace(context, name))[0]), excused), name).toEqual(
        [],
      );
      expect(Math.abs(results[k].centerHz - ours.centreHz * crystalRatio), name).toBeLessThan(1);
      if (centerHz === 100e6) expectCarrier(results[k], 100.3e6 * crystalRatio);
    });
  });

  test('at every step of the IF filter, the tracking filter and the gain', async (context) => {
    requireTool(context, 'rtl_sdr');
    const ratesKhz = [300, 1200, 1450, 1550, 1600, 1700, 1800, 1900, 1950, 2050, 2080, 2180, 2280, 2330, 2430];
    const edgesMhz = [50, 55, 60, 65, 70, 75, 90, 110, 140, 180, 250, 280, 310, 588, 885];
    // Both sides of each edge.
    const tunings = Array.from({ length: 30 }, (_, k) => {
      const sampleRateHz = k === 1 ? 900_001 : 1000 * ratesKhz[k >> 1] + (k % 2);
      const centerHz = 1e6 * edgesMhz[k >> 1] - ifFilterFor(sampleRateHz).ifHz + (k % 2 ? 2000 : -2000);
      return { centerHz, sampleRateHz, gainDb: R82XX_GAINS_DB[k % 29] };
    });
    const ours = registerStates(await probe(context, 'r820t', tunings));
    const theirs = registerStates(
      await runScript(context, 'r820t', ['librtlsdr.js', ...tunings.map((each) => JSON.stringify(each))]),
    );
    expect(theirs).toHaveLength(30);
    expect(theirs.map((state, k) => without(differences(ours[k], state), PLL_FRACTION))).toEqual(theirs.map(() => []));
  });

  test('by direct sampling', async (context) => {
    const settings = { centerHz: 7.1e6, sampleRateHz: 2.048e6, directSampling: 'q' };
    const { decoded, results } = await probe(context, 'r820t', [settings], { EMU_TONE_HZ: 7.3e6 });
    expect(decoded.centreHz).toBe(referenceTrace(context, 'up_r820t_direct_7M1').decoded.centreHz);
    expectCarrier(results[0], 7.3e6);
  });
});

describe('a HackRF gets the requests that the reference tools send', () => {
  /** As each stream starts, the last request of each number since the board was last switched off. */
  const statesOf = ({ requests }) => {
    const isMode = ({ bRequest }) => bRequest === 1;
    return requests.flatMap((request, k) => {
      if (!isMode(request) || request.wValue === 0) return [];
      const sent = requests.slice(requests.slice(0, k).findLastIndex(isMode) + 1, k + 1);
      return [Object.fromEntries(sent.map((each) => [each.bRequest, each]))];
    });
  };
  const CASES = [
    ['hackrf_rx_100M_10M_default', { centerHz: 100e6, sampleRateHz: 10e6, lnaDb: 8, vgaDb: 20 }],
    ['hackrf_rx_433M92_2M_l16_g20', { centerHz: 433.92e6, sampleRateHz: 2e6, lnaDb: 16, vgaDb: 20 }],
    ['hackrf_rx_915M_8M_l24_g30_amp', { centerHz: 915e6, sampleRateHz: 8e6, lnaDb: 24, vgaDb: 30, amplifier: true }],
    ['hackrf_rx_1090M_10M_ppm20', { centerHz: 1090e6, sampleRateHz: 10e6, lnaDb: 8, vgaDb: 20, ppm: 20 }],
    ['hackrf_rx_2437M_20M_l40_g62_bias', { centerHz: 2437e6, sampleRateHz: 20e6, gainDb: 102, biasTee: true }],
    [
      'hackrf_rx_5800M_12M5_l0_g0_bw5M',
      { centerHz: 5_800_000_123, sampleRateHz: 12.5e6, gainDb: 0, basebandFilterHz: 5e6 },
    ],
    ['hackrf_sweep_88-108', { sweep: { lowHz: 88.05e6, highHz: 107.95e6, binHz: 1e5 }, lnaDb: 16, vgaDb: 20 }],
  ];

  test('to receive and to sweep', async (context) => {
    const ours = await probe(
      context,
      'hackrf',
      CASES.map(([, settings]) => settings),
    );
    expect(statesOf(ours)).toMatchObject(CASES.map(([name]) => statesOf(referenceTrace(context, name))[0]));
    expect(ours.requests.slice(-2)).toMatchObject([
      { bRequest: 1, wValue: 0 },
      { bRequest: 23, wValue: 0 },
    ]);
  });

  test('hackrf_rate_table', async (context) => {
    const rates = [2e6, 2.4e6, 4e6, 8e6, 10e6, 16e6, 20e6, 10e6 / 3, 157.5e6 / 11, 8_000_000.5, 8_000_000.123];
    const ours = await probe(
      context,
      'hackrf',
      rates.map((sampleRateHz) => ({ sampleRateHz })),
    );
    const rateAndFilter = ({ requests }) => requests.filter(({ bRequest }) => bRequest === 6 || bRequest === 7);
    expect(rateAndFilter(ours)).toEqual(rateAndFilter(referenceTrace(context, 'hackrf_rate_table')));
    for (const result of ours.results) expectCarrier(result, 100.3e6);
  });
});

test.for([
  ['r820t', 24.17e6, [24.1e6, 250e3], [24.6e6, 1.024e6]],
  ['r820t', 868.3e6, [868e6, 1e6], [869e6, 2.56e6]],
  ['r820t', 1765.7e6, [1766e6, 2e6], [1764.5e6, 3.2e6]],
  ['r828d', 345.2e6, [345e6, 2.4e6], [345.5e6, 1.024e6]],
  ['v4', 7.3e6, [7.1e6, 2.4e6], [7.4e6, 300e3]],
  ['hackrf', 1.6e6, [1e6, 2e6], [3e6, 8e6]],
  ['hackrf', 5999e6, [6e9, 12.5e6], [5992e6, 20e6]],
])(
  'a %s hears a carrier at %d Hz, from the first samples after each tuning',
  async ([kind, toneHz, ...tunings], context) => {
    const settings = tunings.map(([centerHz, sampleRateHz]) => ({ centerHz, sampleRateHz }));
    const { results } = await probe(context, kind, settings, { EMU_TONE_HZ: toneHz });
    expect(results).toHaveLength(2);
    for (const result of results) expectCarrier(result, toneHz);
  },
);

test('every gap in the stream of a HackRF is reported, a long one in its place and at its length', async (context) => {
  const { results } = await runScript(context, 'hackrf', ['counter.js', 4e6, 2.5, 1200], { EMU_TONE_HZ: 0 });
  // The pause makes one gap. A busy machine may add more, and those too must be reported.
  const long = results.found.filter(({ lost }) => lost > 0.2 * 4e6);
  expect(long.length).toBeGreaterThan(0);
  for (const { at, lost } of long) {
    const reports = results.reported.filter((gap) => gap.at === at);
    expect(Math.abs(reports.reduce((sum, gap) => sum + gap.lost, 0) - lost), JSON.stringify(results)).toBeLessThan(
      0.1 * 4e6,
    );
  }
});

describe('sdrmon sweep', () => {
  /** Each value of a CSV in the layout of rtl_power, with its frequency. hackrf_sweep centres value k half a bin higher. */
  const binsOf = (csv, shift = 0) =>
    csv
      .trim()
      .split('\n')
      .flatMap((row) => {
        const [, , low, , step, , ...levels] = row.split(', ').map(Number);
        return levels.map((levelDb, k) => ({ hertz: low + (k + shift) * step, levelDb, step }));
      });
  const peakOf = (bins) => bins.reduce((best, bin) => (bin.levelDb > best.levelDb ? bin : best));
  const sweep = async (context, kind, args, env) => {
    const { code, stdout, stderr } = await emulate(context, kind, [process.execPath, CLI, 'sweep', ...args], env)
      .exited;
    expect(code, stderr).toBe(0);
    expect(stderr).toMatch(/revisited every .*, observed .*% of the time/);
    return stdout;
  };

  test.for([
    ['r820t', ['rtlsdr', '--range', '98M:104M', '--bin', '25k'], 'rtl_power.csv', 0],
    ['hackrf', ['hackrf', '--range', '88M:108M', '--bin', '100k'], 'sweep_88-108.csv', 0.5],
  ])('on the %s puts the carrier where the reference tool does', async ([kind, args, file, shift], context) => {
    const reference = peakOf(binsOf(readFileSync(requireShared(context, `usbemu/traces/${file}`), 'utf8'), shift));
    const peak = peakOf(binsOf(await sweep(context, kind, [...args, '--count', '1'])));
    expect(peak.hertz).toBe(100.3e6);
    expect(Math.abs(peak.hertz - reference.hertz)).toBeLessThan(reference.step);
    expect(peak.levelDb + 10 * Math.log10(peak.step)).toBeCloseTo(-6, 0);
  });

  test.for([
    ['r820t', ['rtlsdr', '--range', '430M:440M', '--bin', '100k']],
    ['hackrf', ['hackrf', '--range', '2400M:2500M', '--bin', '1M']],
  ])('on the %s stitches flat noise flat, but for the droop that the emulator lacks', async ([kind, args], context) => {
    // The FIR filter that librtlsdr loads, by SciPy's freqz at 28.8 MS/s: dB at 0.2, 0.3 … 0.8 MHz.
    const droopDb = (offsetHz) => [0.01, 0.01, -0.01, -0.06, -0.17, -0.35, -0.62][Math.round(offsetHz / 1e5) - 2];
    const { centersHz, minOffsetHz, maxOffsetHz } = planHops({ lowHz: 430e6, highHz: 440e6, binHz: 1e5 }, 2.4e6);
    const offsetOf = (hertz) =>
      centersHz.map((centerHz) => Math.abs(hertz - centerHz)).find((hz) => hz >= minOffsetHz && hz <= maxOffsetHz);
    const bins = binsOf(await sweep(context, kind, [...args, '--count', '1', '--window', '3s']));
    const levels = bins.map(({ hertz, levelDb }) => levelDb + (kind === 'r820t' ? droopDb(offsetOf(hertz)) : 0));
    const meanDb = levels.reduce((sum, levelDb) => sum + levelDb) / levels.length;
    expect(levels).toHaveLength(100);
    expect(Math.max(...levels.map((levelDb) => Math.abs(levelDb - meanDb)))).toBeLessThan(0.5);
  });

  test('under stalls and around a hop that never locks, finishes every pass, and prints the rest of the range', async (context) => {
    const args = [process.execPath, CLI, 'sweep', 'rtlsdr', '--range', '98M:114M', '--bin', '100k', '--count', '2'];
    const { code, stdout, stderr } = await emulate(context, 'r828d', args, { EMU_NOLOCK_HZ: 110e6, EMU_STALL_EVERY: 7 })
      .exited;
    expect(code, stderr).toBe(0);
    expect(stderr).toMatch(/10\d(\.\d)? MHz to 1\d\d(\.\d)? MHz was not received/);
    const bins = binsOf(stdout);
    const heard = bins.map(({ hertz }) => hertz);
    expect(peakOf(bins).hertz).toBe(100.3e6);
    expect([98e6, 108.2e6, 113.9e6].map((hertz) => heard.filter((each) => each === hertz).length)).toEqual([2, 0, 2]);
  });

  test('on a V4 takes at most 15 control transfers for a hop', async (context) => {
    const args = [process.execPath, CLI, 'sweep', 'rtlsdr', '--range', '20M:52M', '--bin', '100k', '--count', '1'];
    const run = emulate(context, 'v4', args);
    await run.exited;
    const starts = run
      .trace()
      .events.filter(({ event }) => event === 'firstBulk')
      .map(({ afterControl }) => afterControl);
    expect(starts.length).toBeGreaterThan(28);
    expect(Math.max(...starts.slice(1).map((count, k) => count - starts[k]))).toBeLessThanOrEqual(15);
  });
});
