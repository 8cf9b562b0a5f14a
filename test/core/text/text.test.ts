import { expect, test } from 'vitest';
import { decodeText } from '../../../core/text/decode.ts';
import { formatCount } from '../../../core/text/figures.ts';
import { parseBytes, parseNumber, plainNumber } from '../../../core/text/numbers.ts';
import { suggest } from '../../../core/text/suggest.ts';
import { SAVED_AS } from '../../support/text-forms.ts';

test.each(Object.entries(SAVED_AS))('text saved as %s reads the same', (_, save) => {
  const text = 'name: Zürich 塔\nport: 1\n';
  expect(decodeText(save(text))).toBe(text);
});

test('a legacy code page is refused with its line, and so is binary data', () => {
  expect(() => decodeText(Buffer.from('a\r\nb\r\nZürich', 'latin1'), 'x.csv')).toThrow(/x\.csv .* line 3 .* UTF-8/);
  expect(() => decodeText(new Uint8Array(64))).toThrow(/not text/);
});

test.each([
  ['433,92M', '.', '433.92M'],
  ['0,125', '.', '0.125'],
  ['433.920M', '.', '433.920M'],
  ['433,920', ',', '433.920'],
  ['433.920', ',', '433920'],
  ['433,920,000', '.', '433920000'],
  ['433.920.000', '.', '433920000'],
  ['1.234,5 kHz', null, '1234.5 kHz'],
  ['1,234.5', null, '1234.5'],
  ['433\u00a0920\u202f000', '.', '433920000'],
  ["433'920", null, '433920'],
  ['−12,5', '.', '-12.5'],
  ['4,3392E+08', ',', '4.3392E+08'],
  ['1.2.3', '.', '1.2.3'],
])('%s among numbers with the mark %s is %s', (text, mark, plain) => {
  expect(plainNumber(text, mark)).toBe(plain);
});

test('a number that can be read two ways is refused with both readings', () => {
  expect(() => plainNumber('2,400k')).toThrow('Write 2.4000k or 2400k.');
  expect(() => plainNumber('2.400', null)).toThrow(/two ways/);
});

test('numbers and sizes take their units, and nothing else', () => {
  expect([parseNumber('-3.5 dB', 'dB'), parseNumber('1e-4'), parseBytes('500MB'), parseBytes('1.5 GiB')]).toEqual([
    -3.5, 1e-4, 5e8, 1_610_612_736,
  ]);
  for (const text of ['', '0x10', '3 dBm', 'Infinity', '1e999']) expect(() => parseNumber(text, 'dB')).toThrow();
  expect(() => parseBytes('5 bananas')).toThrow(/500MB/);
});

test.each([
  ['prot', 'port'],
  ['frequency', 'freq'],
  ['chanels', 'channels'],
  ['recievers', 'receivers'],
  ['banana', undefined],
])('%s suggests %s', (word, likely) => {
  expect(suggest(word, ['port', 'host', 'freq', 'channels', 'channelFiles', 'receivers'])).toBe(likely);
});

test('a count is grouped as the locale en-US would', () => {
  const counts = [0, 12.3, 999, 1000, 1234.56789, -123_456, 2 ** 53];
  expect(counts.map(formatCount)).toEqual(counts.map((count) => count.toLocaleString('en-US')));
});
