import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { SweepCsv } from '../../../core/analysers/sweep/csv.ts';
import { UsageError } from '../../../core/errors.ts';
import { Random } from '../../../core/random.ts';
import { estimateAveraging } from '../../../core/statistics/spectrum/averaging.ts';
import { averaged, read, rtlPowerLog, stampOf, START_MS } from './logs.ts';

const inZone = (zone) => vi.stubEnv('TZ', zone);
beforeEach(() => inZone('UTC'));
afterEach(() => vi.unstubAllEnvs());

const column = (passes, field) => passes.map((pass) => pass[field]);
const TINY = '2026-01-05, 12:00:00, 100000000, 100030000, 10000.00, 4, -10.50, -20.25, -30.00, -30.00\n';
const fftw = (program, time, ...lines) =>
  `# ${program} output\n# Acquisition start: ${time}\n# Acquisition end: ${time}\n#\n# frequency [Hz] power\n${lines.join('\n')}\n\n`;

describe("each program's log has its own levels, frequencies and times", () => {
  const ours = new SweepCsv().rows({
    start: '2026-01-05T12:00:00Z',
    spectrum: { startHz: 100e6, stepHz: 1e4, segments: 4, db: [-10.5, -20.25, -30, -40] },
    quality: {},
  });
  const hackrf = (time, lowHz, levels) => `2026-01-05, ${time}, ${lowHz}, ${lowHz + 1e4}, 10000.00, 4, ${levels}\n`;
  const lines = ['1.0000e+08 -10.5', '1.0001e+08 -20.25', '1.0002e+08 -30'];

  test.for([
    ['rtl_power', TINY, 100e6, -1],
    ['soapy_power', '2026-01-05, 12:00:00, 100000000.0, 100030000.0, 10000.0, 9, -10.5, -20.25, -3e1\n', 100e6, 0],
    [
      'hackrf_sweep',
      hackrf('12:00:00.000000', 100e6, -10.5) +
        hackrf('12:00:00.000000', 100.02e6, -30) +
        hackrf('12:00:00.020000', 100.01e6, -20.25),
      100.005e6,
      -1,
    ],
    ['sdrmon sweep', ours, 100e6, 0],
    ['rtl_power_fftw', fftw('rtl-power-fftw', '2026-01-05 12:00:00 UTC', ...lines), 100e6, 0],
    ['soapy_power', fftw('soapy_power', '2026-01-05 12:00:00.000000', ...lines), 100e6, 0],
  ])('%s', async ([name, text, startHz, hours]) => {
    inZone('Europe/Berlin');
    expect(await read(text)).toMatchObject({
      writer: { name: expect.stringMatching(`^${name}\\b`) },
      grid: { startHz, stepHz: 1e4, binCount: 3 },
      levelsDb: [[-10.5, -20.25, -30]],
      startMs: START_MS + hours * 3_600_000,
      warnings: [],
    });
  });

  test('powers under a heading that says dB', async () => {
    const { levelsDb, isLinear } = await read(fftw('rtl-power-fftw', '2026-01-05 12:00:00', '10 1e-5', '20 2e-5'));
    expect([isLinear, levelsDb]).toEqual([true, [[-50, -46.99]]]);
  });
});

test.for([
  ['from Windows', `\ufeff${TINY.replace('\n', '\r\n')}`],
  ['without spaces or a last line feed', TINY.replaceAll(' ', '').trim()],
  ['from a German spreadsheet', TINY.replaceAll(', ', ';').replaceAll('.', ',').replace('\n', ';;\n')],
  ['with tabs', TINY.replaceAll(', ', '\t')],
  ['under a title, with empty lines', `Roof, Monday\n\n# gain 30\n${TINY}\n`],
])('a log %s reads the same', async ([, text]) => {
  expect(await read(text)).toMatchObject({ grid: { startHz: 100e6 }, levelsDb: [[-10.5, -20.25, -30]] });
});

describe('what is missing', () => {
  test.for(['nan', '-nan', '-inf', '-1.#J', '-1.#IND00', '', '-999.00'])(
    'as %j stays so, and is counted',
    async (cell) => {
      const { levelsDb, passes, warnings } = await read(TINY.replace('-20.25', cell));
      expect([levelsDb, passes[0].missingLevels, warnings]).toEqual([
        [[-10.5, NaN, -30]],
        1,
        ['1 of 3 levels are missing.'],
      ]);
    },
  );

  test('between two ranges was never asked for', async () => {
    const { levelsDb, warnings } = await read(TINY + TINY.replace('100000000, 100030000', '100040000, 100070000'));
    expect([levelsDb, warnings]).toEqual([[[-10.5, -20.25, -30, NaN, -10.5, -20.25, -30]], []]);
  });

  test('of a log that is cut anywhere gives no wrong level', async () => {
    const text = rtlPowerLog({ passes: 3, hops: 2, bins: 4 });
    const whole = (await read(text)).levelsDb.flat();
    for (let end = text.indexOf('\n', text.length / 2); end < text.length; end++) {
      const { levelsDb, grid } = await read(text.slice(0, end));
      const levels = levelsDb.flat();
      expect([grid.binCount, levels.filter((level, k) => !Number.isNaN(level) && level !== whole[k])]).toEqual([8, []]);
    }
  });

  test('where two rows ran together costs that line alone', async () => {
    const rows = rtlPowerLog({ passes: 3, hops: 2 }).split('\n');
    const { passes, warnings } = await read(rows.toSpliced(3, 1, rows[3].slice(0, 100) + rows[3]).join('\n'));
    expect(column(passes, 'missingLevels')).toEqual([0, 64, 0]);
    expect(warnings[0]).toBe('Line 4 is no row of levels, and is left out.');
  });
});

describe('passes', () => {
  const timed = async (...seconds) => {
    const timeOf = (pass) => START_MS + 1000 * seconds[pass];
    return read(rtlPowerLog({ passes: seconds.length, hops: 2, bins: 2, timeOf }));
  };

  test('that share a second are spread over it', async () => {
    const { passes } = await timed(0, 0, 1, 1, 1, 1, 2);
    expect(column(passes, 'elapsedSeconds')).toEqual([0, 0.5, 1, 1.25, 1.5, 1.75, 2]);
  });

  test('do not stand for a pause', async () => {
    const { passes } = await timed(0, 10, 20, 3600, 3610);
    expect(
      passes.map(({ elapsedSeconds, durationSeconds, afterGap }) => [elapsedSeconds, durationSeconds, afterGap]),
    ).toEqual([
      [0, 10, false],
      [10, 10, false],
      [20, 10, false],
      [3600, 10, true],
      [3610, 10, false],
    ]);
  });

  test('go on through the hour that autumn repeats', async () => {
    inZone('Europe/Berlin');
    const clock = ['02:20', '02:40', '02:00', '02:20', '02:40', '03:00'];
    const { passes } = await read(
      clock.map((time) => TINY.replace('2026-01-05, 12:00', `2026-10-25, ${time}`)).join(''),
    );
    expect(column(passes, 'elapsedSeconds')).toEqual(clock.map((_, k) => 1200 * k));
  });

  test('of a log that starts within one are not shifted', async () => {
    const { passes, grid } = await read(rtlPowerLog({ passes: 3, hops: 3 }).split('\n').slice(2).join('\n'));
    expect([grid.startHz, column(passes, 'hops')]).toEqual([100e6, [1, 3, 3]]);
  });

  test.for([
    ['another range', { lowHz: 200e6, timeOf: (pass) => START_MS + 10_000 * (20 + pass) }],
    ['an earlier day', { timeOf: (pass) => START_MS - 86_400_000 + 10_000 * pass }],
  ])('of %s begin a stretch of their own', async ([, second]) => {
    const { steps } = await read(rtlPowerLog({ bins: 2 }) + rtlPowerLog({ bins: 2, ...second }));
    expect(steps.map(({ stretch }) => stretch === steps[0].stretch)).toEqual([
      ...Array(20).fill(true),
      ...Array(20).fill(false),
    ]);
    expect(column(column(steps, 'pass'), 'elapsedSeconds').slice(19, 22)).toEqual([190, 0, 10]);
  });

  test('of more bins than a sweep can have are joined, and keep their mean', async () => {
    const row = `${stampOf(START_MS)}, 0, 100000, 1.00, 1, ${'-10.00, -20.00, '.repeat(50_000)}-20.00\n`;
    const { grid, levelsDb } = await read(row, 1 << 16);
    expect([grid, new Set(levelsDb[0])]).toEqual([{ startHz: 0.5, stepHz: 2, binCount: 50_000 }, new Set([-12.6])]);
  });
});

describe('from the scatter of its levels', () => {
  const stations = (_, bin) => (bin % 50 < 10 ? 100 : 1);

  test.for([
    [1, 8],
    [2, 8],
    [30, 8],
    [300, 8],
    [30, 1],
  ])('an average of %d is found in %d passes, whatever the log claims', async ([averages, passes]) => {
    const { method } = await read(rtlPowerLog({ averages, passes, hops: 32 / passes, bins: 256, gainAt: stations }));
    expect(method.averages / averages).toSatisfy((ratio) => ratio > 0.8 && ratio < 1.2);
    expect([method.taper, method.ripple]).toEqual(['rectangular', null]);
  });

  test('so are bins that are alike', () => {
    const random = new Random(1);
    const spectra = Array.from({ length: 8 }, () => {
      const parts = Float32Array.from({ length: 1001 }, () => averaged(random, 10));
      return parts.subarray(1).map((part, k) => part + parts[k]);
    });
    expect(estimateAveraging(spectra)).toEqual({
      averages: expect.closeTo(20, -0.7),
      taper: expect.not.stringMatching('rect'),
    });
  });

  test('so is the droop of its hops, beside signals', async () => {
    const droopDb = (bin) => -10 * ((bin % 64) / 31.5 - 1) ** 4;
    const gainAt = (pass, bin) => stations(pass, bin) * 10 ** (droopDb(bin) / 10);
    const { ripple } = (await read(rtlPowerLog({ hops: 20, passes: 4, gainAt }))).method;
    const errorsDb = Array.from(ripple, (gain, bin) => 10 * Math.log10(gain) - droopDb(bin));
    expect(Math.max(...errorsDb) - Math.min(...errorsDb)).toBeLessThan(1.5);
  });
});

test('a mutated log is read or refused, the same in any pieces, and time never runs back in a stretch', async () => {
  const logs = [
    rtlPowerLog({ passes: 4, hops: 2, bins: 4 }),
    fftw('soapy_power', '2026-01-05 12:00:00', '1 -3', '2 -4').repeat(3),
  ];
  const edits = fc.array(
    fc.tuple(fc.nat(), fc.nat(30), fc.constantFrom('', '\n', ',', '9', '-', 'e9', '.', '#', '\0')),
    { maxLength: 5 },
  );
  const outcome = (text, pieceBytes) =>
    read(text, pieceBytes).catch((error) =>
      error instanceof UsageError || /no log/.test(error.message) ? null : Promise.reject(error),
    );
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...logs),
      edits,
      fc.integer({ min: 1, max: 99 }),
      async (log, changes, pieceBytes) => {
        const text = changes.reduce(
          (all, [at, length, put]) => all.slice(0, at % all.length) + put + all.slice((at % all.length) + length),
          log,
        );
        const [whole, pieces] = [await outcome(text, 1e6), await outcome(text, pieceBytes)];
        expect(pieces?.passes).toEqual(whole?.passes);
        whole?.steps.forEach(({ pass, stretch }, k, steps) => {
          const earliest = steps[k - 1]?.stretch === stretch ? steps[k - 1].pass.elapsedSeconds : 0;
          expect([
            pass.durationSeconds > 0,
            pass.elapsedSeconds >= earliest,
            stretch.layout.grid.binCount >= 1,
          ]).toEqual([true, true, true]);
        });
      },
    ),
    { numRuns: 400 },
  );
});
