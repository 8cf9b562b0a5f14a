import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Calibration } from '../../../core/calibration/calibration.ts';
import { UsageError } from '../../../core/errors.ts';
import { receiverSettingsSchema } from '../../../core/model/receiver.ts';
import { parseCalibrationTable } from '../../../server/config/lists/calibration-table.ts';
import { parseChannelList } from '../../../server/config/lists/channel-list.ts';
import { loadConfig } from '../../../server/config/config.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { PROGRAM_LISTS } from './program-lists.ts';

const CONFIG = `port: 9000
history: { maxBytes: 500MB, retention: { eventSeconds: 7d } }
recorder:
  trigger: { enabled: yes, ranges: [1M:2M] }
receivers:
  - &first
    name: one
    source: demo
    freq: 433.92M
    gain: auto
    channels:
      - { name: "a b", lowHz: 433.9M, highHz: 433940k }
      - c=1M:2M
    rasters: [r=10M:25k:4]
    calibration:
      - { frequency: 1M, gain: 3, offset: -40 }
  - <<: *first
    name: two
    sweep: 88M:108M:10k
`;

const PIECES = [
  ...'\n\t ,;:"\'#-[]{}&*!|>%?=~.\\\0é',
  ...[
    '',
    '\n  ',
    '- ',
    ': ',
    '<<: ',
    '*first',
    '!!omap ',
    '!!set ',
    '!!binary ',
    '!!timestamp ',
    '---\n',
    'null',
    'off',
  ],
  ...['1e999', '-1', '9'.repeat(30), '__proto__', 'constructor', 'toString'],
];

/** The text with a few stretches cut out or replaced, and perhaps cut short. */
function mutationsOf(text) {
  const edit = fc.tuple(fc.nat(text.length), fc.nat(8), fc.constantFrom(...PIECES));
  const apply = (result, [at, length, piece]) => result.slice(0, at) + piece + result.slice(at + length);
  return fc
    .tuple(fc.array(edit, { maxLength: 3 }), fc.option(fc.nat(text.length), { freq: 2, nil: undefined }))
    .map(([edits, end]) => edits.reduce(apply, text).slice(0, end));
}

async function holdsUp(text, read) {
  const outcomes = new Set();
  const property = fc.asyncProperty(mutationsOf(text), async (mutated) => {
    try {
      await read(mutated);
      outcomes.add('read');
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      expect(error.message).not.toMatch(/\n|undefined|\[object/);
      outcomes.add('refused');
    }
  });
  await fc.assert(property, { numRuns: Number(process.env.TEST_RUNS ?? 600) });
  expect(outcomes).toEqual(new Set(['read', 'refused']));
}

test('a mutated config is valid, or is refused in one line', async () => {
  const file = join(scratchFolder(), 'a.yaml');
  await holdsUp(CONFIG, async (text) => {
    writeFileSync(file, text);
    for (const { settings } of (await loadConfig({ file })).receivers) receiverSettingsSchema.parse(settings);
  });
});

test.for(
  Object.entries({
    own: 'Title\nname;low (MHz);high;detailed\n"a;b";433,9;434M;yes\n\nc;1.000,5;2G;\n',
    ...PROGRAM_LISTS,
  }),
)('so is a mutated channel list: %s', async ([, list]) => {
  await holdsUp(list, (text) => {
    for (const { lowHz, highHz } of parseChannelList({ text, name: 'c.csv', warn() {} }))
      expect(highHz - lowHz).toBeGreaterThan(0);
  });
});

test('so is a mutated calibration table', async () => {
  await holdsUp('frequency,gain,offset,uncertainty\n100M,20,-40.5,1\n200M,20,-41,1\n100M,30,-50,\n', (text) => {
    const tuning = { centerHz: 1e8, sampleRateHz: 1e6, gainDb: 25 };
    const { peakDb } = new Calibration(parseCalibrationTable({ text, name: 't.csv', warn() {} })).event(
      { peakDb: 0, peakHz: 1e8 },
      tuning,
    );
    expect(Number.isFinite(peakDb)).toBe(true);
  });
});
