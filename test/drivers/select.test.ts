import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { selectSource } from '../../drivers/select.ts';
import { scratchFolder } from '../support/scratch.ts';
import { encodeSamples, noisyTones } from '../support/signals.ts';

test.for([
  ['demo', 'demo', 'Demo (simulated)'],
  ['rtlsdr', 'rtlsdr', 'RTL-SDR'],
  ['rtlsdr:index=2', 'rtlsdr', 'RTL-SDR at index 2'],
  ['hackrf:serial=cdef', 'hackrf', 'HackRF cdef'],
  ['soapy:driver=airspy,serial=A:1', 'soapy', 'SoapySDR driver=airspy,serial=A:1'],
  ['rtltcp://127.0.0.1', 'rtltcp', 'rtl_tcp 127.0.0.1:1234'],
  ['rtl_tcp://[::1]:99/', 'rtltcp', 'rtl_tcp [::1]:99'],
])('%s is selected without being opened', async ([spec, kind, label]) => {
  expect((await selectSource(spec)).info).toMatchObject({ kind, label, simulated: kind === 'demo' });
});

test.for([
  'rtltcp',
  'rtltcp://',
  'rtltcp:1234',
  'rtltcp://localhost:0',
  'rtltcp://localhost:99999',
  'rtltcp://localhost/a',
])('%s is refused with an example', async (spec) => {
  await expect(selectSource(spec)).rejects.toThrow('Write it like rtltcp://127.0.0.1:1234.');
});

test('anything else is a recording', async () => {
  const path = join(scratchFolder(), 'rtlsdr.cu8');
  const { i, q } = noisyTones({ count: 4096 });
  writeFileSync(path, encodeSamples(i, q, 'cu8'));
  expect((await selectSource(path, { sampleRateHz: 1e6 })).info.kind).toBe('recording');
});

test('settings are checked before any radio is there', async () => {
  const source = await selectSource('hackrf');
  expect(() => source.check({ centerHz: 7e9 })).toThrow('HackRF: the frequency 7 GHz is out of range');
});
