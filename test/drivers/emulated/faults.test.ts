import { once } from 'node:events';
import { createServer } from 'node:net';
import { describe, expect, test, vi } from 'vitest';
import { selectSource } from '../../../drivers/select.ts';
import { CaptureSink } from '../../support/capture-sink.js';
import { CLI, runCli, serve } from '../../support/daemon.ts';
import { requireTool } from '../../support/requirements.ts';
import { biasTeeStates, childrenOf, emulate, probe, runScript, soapyModules } from './emulator.ts';

const PATIENT = { timeout: 60_000, interval: 100 };

function clientOf(url) {
  const get = (path) => fetch(url + path);
  const status = async () => (await (await get('/api/v1/receivers')).json())[0];
  const peakHz = async () => {
    const { spectrum } = await (await get('/api/v1/receivers/main/measurement')).json();
    return spectrum && spectrum.startHz + spectrum.db.indexOf(Math.max(...spectrum.db)) * spectrum.stepHz;
  };
  return {
    get,
    status,
    until: (expected) => expect.poll(status, PATIENT).toMatchObject(expected),
    hearsCarrier: () => expect.poll(peakHz, PATIENT).toBeCloseTo(100.3e6, -4),
    patch: (settings) =>
      fetch(`${url}/api/v1/receivers/main`, {
        method: 'PATCH',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify(settings),
      }),
  };
}

async function emulatedDaemon(context, kinds, args, env = {}) {
  const flags = ['--port', '0', '--no-disk', '--workers', '1', '--window', '250ms'];
  // libusb spins on the emulated bus. These long runs have deep queues, so it may rest for longer between looks.
  const run = emulate(context, kinds, [process.execPath, CLI, 'serve', ...args, ...flags], {
    EMU_IDLE_US: 2000,
    ...env,
  });
  await expect.poll(() => run.output.stdout, PATIENT).toMatch(/http:\/\/\S+\s/);
  const [pid] = childrenOf(run.child.pid);
  return { ...run, pid, ...clientOf(/(http:\/\/\S+?)\/?\s/.exec(run.output.stdout)[1]) };
}

async function freePort() {
  const listener = createServer().listen(0, '127.0.0.1');
  await once(listener, 'listening');
  const { port } = listener.address();
  await new Promise((resolve) => listener.close(resolve));
  return port;
}

const down = (reason) => ({ state: 'down', reason: expect.stringMatching(reason) });
const SLOW_STICK = ['rtlsdr', '--freq', '100.25M', '--rate', '250k', '--gain', '20.7', '--bias-tee'];

describe('a daemon', () => {
  test.for([
    ['r820t,v4', SLOW_STICK, {}],
    ['hackrf', ['hackrf', '--freq', '100.1M', '--rate', '2M'], { EMU_SILENT: 1 }],
    ['r820t', ['soapy:driver=rtlsdr', '--freq', '100.1M', '--rate', '1.024M'], {}],
  ])(
    'shows the first of %s as down when unplugged, and brings that one back with its settings',
    { retry: 2 },
    async ([kind, args, env], context) => {
      // The emulator unplugs by the clock, so a machine that was too slow to be running by then gets longer.
      const unplugMs = (args[0].startsWith('soapy') ? 8000 : 4000) * 3 ** (context.task.result?.retryCount ?? 0);
      // SoapySDR shows an unplugged radio only by its silence.
      const [isSoapy, silenceMs] = args[0].startsWith('soapy') ? [true, 3000] : [false, 0];
      const daemon = await emulatedDaemon(context, kind, args, {
        EMU_UNPLUG_MS: unplugMs,
        EMU_REPLUG_MS: 1.5 * unplugMs + silenceMs,
        ...env,
        ...(isSoapy && soapyModules(context, 'rtlsdr')),
      });
      await daemon.until({ state: 'running' });
      const { settings, source } = await daemon.status();
      await expect
        .poll(daemon.status, { ...PATIENT, timeout: unplugMs + silenceMs + 2000 })
        .toMatchObject(down(isSoapy ? /unplugged|no samples|cannot open/ : /unplugged|not found/));
      expect(await (await daemon.get('/metrics')).text()).not.toContain('sdrmon_mean_power_dbfs{');
      await daemon.until({ state: 'running', settings, source });
      await daemon.hearsCarrier();
    },
  );

  test('waits for a radio that is absent at start', async (context) => {
    const daemon = await emulatedDaemon(context, 'r820t', SLOW_STICK, { EMU_UNPLUG_MS: 1, EMU_REPLUG_MS: 3000 });
    await daemon.until({ state: 'running', source: { kind: 'rtlsdr', label: 'RTL-SDR 00000001' } });
    await daemon.hearsCarrier();
  });

  test('never plays the demo for a named radio', async (context) => {
    const daemon = await emulatedDaemon(context, 'hackrf', ['rtlsdr']);
    await daemon.until({ ...down('^RTL-SDR: not found. Plug it in.'), source: { simulated: false } });
  });

  test('notices a silent stall, and reopens the radio', async (context) => {
    const daemon = await emulatedDaemon(context, 'r820t', SLOW_STICK, { EMU_STARVE: 1 });
    await daemon.until(down('no samples'));
    await expect.poll(() => biasTeeStates(daemon.trace()).slice(0, 3), PATIENT).toEqual([1, 0, 1]);
  });

  test('outlives a crash of its USB process, retunes, and on Ctrl-C switches the bias tee off', async (context) => {
    const daemon = await emulatedDaemon(context, 'r820t', ['auto', ...SLOW_STICK.slice(1)]);
    await daemon.until({ state: 'running' });
    expect((await daemon.patch({ centerHz: 7e6 })).status).toBe(400);
    expect((await daemon.patch({ centerHz: 100.35e6 })).status).toBe(200);
    process.kill(await daemon.freeze(childrenOf(daemon.pid)[0]), 'SIGKILL');
    await daemon.until(down(/USB process ended \(SIGKILL\)/));
    await daemon.until({ state: 'running', settings: { centerHz: expect.closeTo(100.35e6, -3), gainDb: 20.7 } });
    await daemon.hearsCarrier();
    for (const pid of [...childrenOf(daemon.pid), daemon.pid]) process.kill(pid, 'SIGINT');
    expect((await daemon.exited).code).toBe(0);
    expect(biasTeeStates(daemon.trace())).toEqual([1, 0, 1, 0]);
  });

  test('that is told to stop while its USB process hangs still ends, with the bias tee off', async (context) => {
    const daemon = await emulatedDaemon(context, 'r820t', SLOW_STICK);
    await daemon.until({ state: 'running' });
    await daemon.freeze(childrenOf(daemon.pid)[0]);
    process.kill(daemon.pid, 'SIGTERM');
    const { stderr } = await daemon.exited;
    expect(biasTeeStates(daemon.trace()), stderr).toEqual([1, 0]);
  });

  test('that is killed leaves the radio stopped, with its bias tee off', async (context) => {
    // The shell keeps the emulated bus there after the daemon has gone.
    const command = [
      'sh',
      '-c',
      '"$@" & exec cat',
      'sh',
      process.execPath,
      CLI,
      'serve',
      ...SLOW_STICK,
      '--port',
      '0',
      '--no-disk',
    ];
    const run = emulate(context, 'r820t', command);
    await expect.poll(() => run.trace().decoded, PATIENT).toBeDefined();
    process.kill(childrenOf(childrenOf(run.child.pid)[0])[0], 'SIGKILL');
    await expect.poll(() => run.trace().events.map(({ event }) => event), PATIENT).toContain('release');
    expect(biasTeeStates(run.trace())).toEqual([1, 0]);
  });

  test("drives Debian's rtl_tcp, and reconnects when it comes back", async (context) => {
    const port = await freePort();
    const startServer = () =>
      emulate(context, 'r820t', [requireTool(context, 'rtl_tcp'), '-a', '127.0.0.1', '-p', `${port}`]);

    const first = startServer();
    const args = ['--freq', '433.92M', '--rate', '2.4M', '--bias-tee', '--window', '250ms'];
    const { url, stop } = await serve([`rtltcp://127.0.0.1:${port}`, ...args]);
    context.onTestFinished(() => stop());
    const daemon = clientOf(url);
    await daemon.until({ state: 'running' });
    expect((await daemon.patch({ centerHz: 100.9e6 })).status).toBe(200);
    await daemon.hearsCarrier();
    process.kill(childrenOf(first.child.pid)[0], 'SIGKILL');
    await daemon.until(down(/^rtl_tcp 127.0.0.1/));
    const second = startServer();
    await daemon.until({ state: 'running', settings: { centerHz: 100.9e6 } });
    await daemon.hearsCarrier();
    await stop();
    await expect.poll(() => biasTeeStates(second.trace()).slice(-2), PATIENT).toEqual([1, 0]);
    process.kill(childrenOf(second.child.pid)[0], 'SIGKILL');
  });
});

test("the kernel's television driver is detached, and never given the stick back", async (context) => {
  const { results, events } = await probe(context, 'v4', [{}], { EMU_KDRIVER: 1 });
  expect(results[0].toneHz).toBeCloseTo(100.3e6, -3);
  const names = events.map(({ event }) => event);
  expect(names).toEqual(['detachKernelDriver', 'claim', 'firstBulk', 'release']);
});

test("told of the model, Debian's rtl_tcp tunes a Blog V4 right, though it does not know one", async (context) => {
  const port = await freePort();
  const server = emulate(context, 'v4', [requireTool(context, 'rtl_tcp'), '-a', '127.0.0.1', '-p', `${port}`]);
  const [source, sink] = [await selectSource(`rtltcp://127.0.0.1:${port}?model=v4`), new CaptureSink()];
  const stream = await vi.waitFor(() => source.open({ centerHz: 100e6 }, sink), PATIENT);
  expect(await sink.toneHz()).toBeCloseTo(100.3e6, -3);
  await stream.close();
  process.kill(childrenOf(server.child.pid)[0], 'SIGKILL');
});

test('a PLL that never locks is reported', async (context) => {
  const { results } = await probe(context, 'r820t', [{}], { EMU_NOLOCK: 1 });
  expect(results).toEqual([{ code: 'no-lock', message: expect.stringMatching(/^RTL-SDR 00000001: .* at 100 MHz/) }]);
});

test('from a radio that runs free, no sample goes missing unreported', async (context) => {
  const { results } = await runScript(context, 'hackrf', ['counter.js', 2e6, 3], { EMU_TONE_HZ: 0, EMU_FREERUN: 1 });
  expect(results.samples).toBeGreaterThanOrEqual(6e6);
  expect(results.reported.map(({ at }) => at)).toEqual(expect.arrayContaining(results.found.map(({ at }) => at)));
});

test('two sticks with one serial are told apart only by port', async (context) => {
  const ambiguous = await probe(context, 'r820t,v4', [{}], {}, 'rtlsdr:serial=00000001');
  expect(ambiguous.results[0].message).toContain('rtlsdr:port=1-1 or rtlsdr:port=1-2');
  const { results } = await probe(context, 'r820t,v4', [{ centerHz: 7e6 }], { EMU_TONE_HZ: 7.1e6 }, 'rtlsdr:port=1-2');
  expect(results[0].toneHz).toBeCloseTo(7.1e6, -3);
});

describe('sdrmon devices', () => {
  test('lists every kind, and says why one cannot be used', async (context) => {
    const { stdout } = await emulate(context, 'hackrf,v4,r828d,notuner', [process.execPath, CLI, 'devices', '--json'])
      .exited;
    expect(JSON.parse(stdout)).toMatchObject([
      { source: 'rtlsdr:port=1-2', product: 'Blog V4', tuner: 'R828D', problem: null },
      { index: 1, tuner: 'R828D', problem: null },
      { index: 2, problem: { code: 'unsupported-tuner', message: expect.stringContaining('no known tuner') } },
      { source: 'hackrf:serial=0123456789abcdef', firmware: '2022.09.1', problem: null },
    ]);
  });

  test('says when another program has the radio', async (context) => {
    const script = '"$1" /dev/null & read -r line; "$2" "$3" devices; kill $!';
    const run = emulate(context, 'r820t', [
      'sh',
      '-c',
      script,
      'sh',
      requireTool(context, 'rtl_sdr'),
      process.execPath,
      CLI,
    ]);
    await expect.poll(() => run.trace().decoded, PATIENT).toBeDefined();
    run.child.stdin.end('\n');
    expect((await run.exited).stdout).toContain('problem   another program is using it');
  });

  test('--check fails on a stick that never locks, says why, and never switches the bias tee on', async (context) => {
    const run = emulate(context, 'v4', [process.execPath, CLI, 'devices', '--check'], { EMU_NOLOCK: 1 });
    const { code, stdout } = await run.exited;
    expect(stdout).toMatch(
      /^sdrmon \d.*Blog V4.*\n {2}FAIL {2}open {2}RTL-SDR 00000001: the tuner's PLL does not lock/s,
    );
    expect([code, biasTeeStates(run.trace())]).toEqual([1, [0]]);
  });

  test('prints the udev rules', async () => {
    const { stdout } = await runCli(['devices', '--udev-rules']);
    expect(stdout).toContain('ATTR{idVendor}=="0bda", ATTR{idProduct}=="2832|2838", MODE="0660", GROUP="plugdev"\n');
  });
});
