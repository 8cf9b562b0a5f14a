import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { VERSION } from '../../../server/version.ts';
import { runCli } from '../../support/daemon.ts';
import { scratchFolder } from '../../support/scratch.ts';

test.each([
  ['analyse x', /unknown command 'analyse'.*analyze/],
  ['analyze x --ovrelap 0.5', /unknown option.*--overlap/],
  ['analyze x --json --events', /cannot be used with/],
  ['analyze x --fft 1000', /--fft: .*power of two/],
  ['analyze absent.cu8', /absent\.cu8/],
  ['serve demo --token=', /--token is empty/],
  ['serve demo --channel 1M:2M', /--channel: .*NAME=LOW:HIGH/],
  ['serve demo --no-disk --port 0 --window 1us', /10 ms or more/],
  ['config check --config absent.yaml', /absent\.yaml does not exist/],
])('"%s" gets one line and exit 2', async (line, message) => {
  const { code, stdout, stderr } = await runCli(line.split(' '));
  expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
  expect(stderr).toMatch(/^sdrmon: [^\n]+\n$/);
  expect(stderr).toMatch(message);
});

test('--help lists the commands, and --version gives the version', async () => {
  const { code, stdout } = await runCli(['--help']);
  expect(code).toBe(0);
  expect(stdout.match(/(?<=^ {2})[a-z]+/gm)).toEqual([
    'serve',
    'analyze',
    'sweep',
    'listen',
    'calibrate',
    'report',
    'plan',
    'devices',
    'config',
    'help',
  ]);
  expect((await runCli(['--version'])).stdout).toBe(`${VERSION}\n`);
});

function configFile(text) {
  const path = join(scratchFolder(), 'sdrmon.yaml');
  writeFileSync(path, text);
  return path;
}

test('flags override variables, which override the file', async () => {
  const env = {
    SDRMON_CONFIG: configFile('source: demo\nport: 1\nfft: 64\nseed: 7\nbiasTee: yes\nopen: yes\nworkers: 3'),
    SDRMON_PORT: '2',
    SDRMON_FFT: '128',
    SDRMON_BIAS_TEE: 'false',
    SDRMON_WORKERS: '',
    SDRMON_CHANNEL: 'a=1M:2M, b=3M:4M',
    SDRMON_TOKEN: 's3cret',
    SDRMON_FRQ: '1M',
  };
  const { stdout, stderr } = await runCli(['config', 'check', '--json', '--port', '3', '--no-open', '--ppm', '-4'], {
    env,
  });
  expect(JSON.parse(stdout)).toMatchObject({
    port: 3,
    open: false,
    workers: 3,
    disk: true,
    receivers: [{ fftSize: 128, seed: 7, biasTee: false, ppm: -4, channels: [{ name: 'a' }, { name: 'b' }] }],
  });
  expect(stdout).not.toContain('s3cret');
  expect(stderr).toBe('sdrmon: SDRMON_FRQ is ignored. Did you mean SDRMON_FREQ?\n');
});

test('config check holds each receiver against its radio, and lists every fault', async () => {
  const receivers = [
    '{ name: a, source: rtlsdr, freq: 5G }',
    '{ name: b, source: demo }',
    '{ name: c, source: hack-rf }',
  ];
  const file = configFile(`host: 0.0.0.0\nreceivers:\n${receivers.map((entry) => `- ${entry}\n`).join('')}`);
  const { code, stderr } = await runCli(['config', 'check', file]);
  expect(code).toBe(2);
  expect(stderr.trimEnd().split('\n')).toEqual([
    expect.stringContaining('--token'),
    expect.stringMatching(/line 3: .*5 GHz/),
    expect.stringMatching(/line 5: .*Did you mean "hackrf"/),
  ]);
});
