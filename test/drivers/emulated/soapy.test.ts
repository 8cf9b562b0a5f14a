import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI } from '../../support/daemon.ts';
import { requireThat, requireTool } from '../../support/requirements.ts';
import { emulate, probe, registerStates, soapyModules } from './emulator.ts';

test('through SoapySDR, a carrier is where it is, from the first samples after each tuning', async (context) => {
  const tunings = [
    { centerHz: 100e6, sampleRateHz: 2.4e6, gainDb: 20 },
    { centerHz: 100.5e6, sampleRateHz: 1.024e6, gainDb: 43.9 },
  ];
  const run = await probe(context, 'r820t', tunings, soapyModules(context, 'rtlsdr'), 'soapy:driver=rtlsdr');
  expect(run.results).toMatchObject([19.7, 43.4].map((gainDb) => ({ gainDb, toneHz: expect.closeTo(100.3e6, -3) })));
  // Steps 11 and 24 of the tuner.
  expect(registerStates(run).map((state) => [state['tuner 5'] & 15, state['tuner 7'] & 15])).toEqual([
    [6, 5],
    [12, 12],
  ]);
});

test('through SoapySDR, a sweep puts a carrier in its bin', async (context) => {
  const args = ['sweep', 'soapy:driver=rtlsdr', '--range', '98M:104M', '--bin', '25k', '--count', '1', '--json'];
  const { stdout, stderr } = await emulate(
    context,
    'r820t',
    [process.execPath, CLI, ...args],
    soapyModules(context, 'rtlsdr'),
  ).exited;
  expect(stdout, stderr).not.toBe('');
  const { db, startHz, stepHz } = JSON.parse(stdout).spectrum;
  expect(db).not.toContain(null);
  const strong = [...db.keys()].filter((bin) => db[bin] > Math.max(...db) - 25);
  expect(strong.map((bin) => startHz + bin * stepHz).filter((hertz) => Math.abs(hertz - 100.3e6) > stepHz)).toEqual([]);
  expect(startHz + db.indexOf(Math.max(...db)) * stepHz).toBe(100.3e6);
});

test('a SoapyRemote server is listed and heard at its address, and never searched for', async (context) => {
  // The server announces itself on every interface but loopback, and to Avahi. So it gets no other, and a D-Bus of its own.
  const isolated = [requireTool(context, 'unshare'), '--map-root-user', '--net'];
  requireThat(
    context,
    spawnSync(isolated[0], [...isolated.slice(1), 'true']).status === 0,
    'network namespaces are not allowed',
  );
  const env = soapyModules(context, 'rtlsdr', 'remote');
  const script = `
    export DBUS_SYSTEM_BUS_ADDRESS="$DBUS_SESSION_BUS_ADDRESS"
    "$1" link set lo up
    "$2" --bind=127.0.0.1:55132 >&2 &
    remote=soapy:driver=remote,remote=127.0.0.1:55132,remote:timeout=20000000
    until "$3" "$4" devices $remote | grep source; do kill -0 $! || exit; done
    "$3" "$4" devices soapy | grep source
    "$3" "$5" $remote,remote:driver=rtlsdr '{"centerHz":100e6,"sampleRateHz":1024e3}' '{"centerHz":100.5e6,"sampleRateHz":1024e3}'
    kill $!`;
  const tools = ['ip', 'SoapySDRServer'].map((name) => requireTool(context, name));
  const command = [
    ...isolated,
    requireTool(context, 'dbus-run-session'),
    'sh',
    '-c',
    script,
    'sh',
    ...tools,
    process.execPath,
    CLI,
    join(import.meta.dirname, 'probe.js'),
  ];
  const { stdout, stderr } = await emulate(context, 'r820t', command, env).exited;
  const lines = stdout.trim().split(/\n\s*/);
  expect(lines.slice(0, -1), stderr).toEqual([
    'source    soapy:driver=remote,remote=tcp://127.0.0.1:55132,remote:driver=rtlsdr,serial=00000001',
    'source    soapy:driver=rtlsdr,serial=00000001',
  ]);
  expect(JSON.parse(lines.at(-1))).toMatchObject(
    [100e6, 100.5e6].map((centerHz) => ({ centerHz, toneHz: expect.closeTo(100.3e6, -3) })),
  );
});
