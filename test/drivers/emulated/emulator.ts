import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { requireShared, requireThat, requireTool } from '../../support/requirements.ts';
import { scratchFolder } from '../../support/scratch.ts';

function readTrace(prefix) {
  const lines = (path) =>
    readFileSync(path, 'utf8')
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  const events = lines(`${prefix}.events.jsonl`);
  const all = lines(`${prefix}.jsonl`);
  return {
    events,
    all,
    /** Vendor requests only. */
    requests: all.filter(({ bmRequestType }) => bmRequestType & 0x40),
    /** How the emulator decoded the registers as the first stream began. */
    decoded: events.find(({ event }) => event === 'firstBulk'),
  };
}

/** What a reference program sent to the same emulator. */
export function referenceTrace(context, name) {
  return readTrace(join(requireShared(context, 'usbemu/traces'), name));
}

/** Every register as it stood when each stream began, by replaying the writes. */
export function registerStates({ all, events }) {
  return events
    .filter(({ event }) => event === 'firstBulk')
    .map(({ afterControl }) => {
      const state = {};
      for (const { direction, status, wValue, wIndex, data } of all.slice(0, afterControl)) {
        if (direction !== 'out' || status !== 'ok') continue;
        const bytes = [...Buffer.from(data, 'hex')];
        const [space, first] =
          wIndex >> 8 === 6
            ? ['tuner', bytes.shift()]
            : wIndex >> 8
              ? ['system', wValue]
              : [`page${wIndex & 15}`, wValue >> 8];
        // The reference's start-up runs on past the tuner's last register.
        bytes.forEach(
          (byte, k) => (space !== 'tuner' || first + k < 32) && (state[`${space} ${(first + k).toString(16)}`] = byte),
        );
      }
      return state;
    });
}

/** An environment in which SoapySDR has these modules and no other. */
export function soapyModules(context, ...names) {
  const folder = readdirSync('/usr/lib')
    .map((arch) => `/usr/lib/${arch}/SoapySDR/modules0.8`)
    .find(existsSync);
  const files = names.map((name) => `${folder}/lib${name}Support.so`);
  files.forEach((file, k) => requireThat(context, existsSync(file), `soapysdr0.8-module-${names[k]} is not installed`));
  return { SOAPY_SDR_PLUGIN_PATH: files.join(':') };
}

function isStopped(pid) {
  const stateOf = (task) => /State:\s+(\S)/.exec(readFileSync(`/proc/${pid}/task/${task}/status`, 'utf8'))[1];
  return readdirSync(`/proc/${pid}/task`).every((task) => stateOf(task) === 'T');
}

/** Starts a command with emulated radios on its USB bus, below libusb. It is stopped when the test ends. */
export function emulate(context, kinds, command, env = {}) {
  requireTool(context, 'umockdev-wrapper');
  const emu = requireShared(context, 'usbemu/emu');
  const prefix = join(scratchFolder(), 'trace');
  const inherited = Object.entries(process.env).filter(([name]) => !/^(SDRMON|EMU)_/.test(name));
  const child = spawn(emu, [kinds, 'sh', '-c', 'echo "$UMOCKDEV_DIR" >"$0"; exec "$@"', `${prefix}.bus`, ...command], {
    env: { ...Object.fromEntries(inherited), EMU_TRACE: prefix, ...env },
    detached: true,
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  let isRunning = true;
  const exited = new Promise((resolve) => child.once('close', (code) => resolve({ code, ...output })));
  exited.then(() => (isRunning = false));
  /**
   * Stops a process that streams, at a moment when it may be killed. The emulator crashes if its client dies while handing
   * over a transfer, and until that is over it answers no one else. So an answer shows that the moment is safe. The
   * question frees the claim, which Linux does for a process that is killed, and the emulator does not.
   */
  const freeze = async (pid) => {
    const release = `$| = 1; open my $usb, "+<", "/dev/bus/usb/001/002" or die; print "ready";
      while (<STDIN>) { ioctl $usb, 0x80045510, my $i = pack "I", 0 or die; print "freed" }`;
    const bus = { ...process.env, UMOCKDEV_DIR: readFileSync(`${prefix}.bus`, 'utf8').trim() };
    const asker = spawn('umockdev-wrapper', [requireTool(context, 'perl'), '-e', release], { env: bus });
    context.onTestFinished(() => void asker.kill());
    await once(asker.stdout, 'data');
    for (;;) {
      process.kill(pid, 'SIGSTOP');
      while (!isStopped(pid)) await sleep(1);
      const answer = once(asker.stdout, 'data');
      asker.stdin.write('\n');
      if (await Promise.race([answer, sleep(200)])) return pid;
      process.kill(pid, 'SIGCONT');
      await Promise.all([answer, sleep(300)]);
    }
  };
  onTestFinished(async () => {
    child.kill('SIGTERM');
    const timer = setTimeout(() => isRunning && process.kill(-child.pid, 'SIGKILL'), 10_000);
    await exited;
    clearTimeout(timer);
  });
  return { child, output, exited, freeze, trace: () => readTrace(prefix) };
}

/** Runs one of the scripts beside this file under the emulator, and returns what it printed, with the trace. */
export async function runScript(context, kinds, [script, ...args], env = {}) {
  const run = emulate(context, kinds, [process.execPath, join(import.meta.dirname, script), ...args.map(String)], env);
  const { code, stdout, stderr } = await run.exited;
  if (code !== 0) throw new Error(`${script} exited with ${code}: ${stderr}`);
  return { results: JSON.parse(stdout), ...run.trace() };
}

export function probe(context, kinds, tunings, env = {}, source = kinds === 'hackrf' ? 'hackrf' : 'rtlsdr') {
  return runScript(context, kinds, ['probe.js', source, ...tunings.map((settings) => JSON.stringify(settings))], env);
}

export function childrenOf(pid) {
  return readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean).map(Number);
}

/** Each state that a stick's bias tee was put in. */
export function biasTeeStates({ requests }) {
  return requests
    .filter(({ direction, wValue }) => direction === 'out' && wValue === 0x3001)
    .map(({ data }) => parseInt(data, 16) & 1)
    .filter((state, k, all) => state !== all[k - 1]);
}
