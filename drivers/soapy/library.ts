import { SdrmonError } from '../../core/errors.ts';
import { bind, type Bindings, type Pointer, type Range } from './bindings.ts';
import type { Reading, SoapyDevice, SoapyLibrary, SoapyStream } from './device.ts';

const RECEIVE = 1;
const HAS_TIME = 1 << 2;
const NOT_SUPPORTED = -5;

export async function loadSoapy(files?: string[]): Promise<SoapyLibrary> {
  const api = await bind(files);
  return {
    enumerate(args) {
      const found = listOf(api, api.types.args, (length) => api.enumerate(args, length));
      return (found as { size: number; keys: Pointer; values: Pointer }[]).map(({ size, keys, values }) => {
        const [names, texts] = [keys, values].map((pointer) => api.decode(pointer, 'const char *', size) as string[]);
        return Object.fromEntries(names.map((name, k) => [name, texts[k]]));
      });
    },
    open(args) {
      const device = api.make(args);
      if (device) return wrapDevice(api, device);
      const reason = `SoapySDR cannot open it (${api.lastError().trim()}).`;
      const remedy = 'Plug it in, install its SoapySDR module, and run "sdrmon devices" to list the radios.';
      throw new SdrmonError('not-found', `${reason} ${remedy}`);
    },
  };
}

function listOf(
  api: Bindings,
  type: Parameters<Bindings['decode']>[1],
  call: (length: [number]) => Pointer,
): unknown[] {
  const length: [number] = [0];
  const pointer = call(length);
  return api.decode(pointer, type, length[0]);
}

function demand(api: Bindings, what: string, isDone: boolean): void {
  if (isDone) return;
  const reason = api.lastError().trim() || 'no reason given';
  throw new SdrmonError('soapy-error', `SoapySDR could not ${what} (${reason}). Check the cable and the settings.`);
}

function wrapDevice(api: Bindings, device: Pointer): SoapyDevice {
  const channel = [device, RECEIVE, 0] as const;
  return {
    driverKey: api.driverKey(device) ?? '',
    hardwareKey: api.hardwareKey(device) ?? '',
    ranges(quantity) {
      const ranges =
        quantity === 'Gain'
          ? [api.gainRange(...channel)]
          : (listOf(api, api.types.range, (length) => api.ranges[quantity](...channel, length)) as Range[]);
      return ranges.map(({ minimum, maximum }) => ({ min: minimum, max: maximum })).sort((a, b) => a.min - b.min);
    },
    set(quantity, value) {
      demand(api, `set ${quantity} to ${value}`, api[quantity].set(...channel, value, null) === 0);
      return api[quantity].get(...channel);
    },
    hasAutomaticGain: () => api.hasGainMode(...channel),
    setAutomaticGain: (isOn) => demand(api, 'set the gain mode', api.setGainMode(...channel, isOn) === 0),
    antennas: () => listOf(api, 'const char *', (length) => api.antennas(...channel, length)) as string[],
    setAntenna: (name) => demand(api, 'select the antenna', api.setAntenna(...channel, name) === 0),
    settings: () =>
      (listOf(api, api.types.setting, (length) => api.settings(device, length)) as { key: string }[]).map(
        ({ key }) => key,
      ),
    writeSetting: (key, value) => demand(api, `set ${key}`, api.writeSetting(device, key, value) === 0),
    formats() {
      const fullScale: [number] = [0];
      const native = api.nativeFormat(...channel, fullScale) ?? '';
      const offered = listOf(api, 'const char *', (length) => api.formats(...channel, length)) as string[];
      return { offered, native, fullScale: fullScale[0] };
    },
    openStream(format) {
      const stream = api.setupStream(device, RECEIVE, format, [0], 1, null);
      demand(api, 'set up a stream', stream !== null);
      return wrapStream(api, device, stream);
    },
    close: () => void api.unmake(device),
  };
}

function wrapStream(api: Bindings, device: Pointer, stream: Pointer): SoapyStream {
  const flags: [number] = [0];
  const time: [number | bigint] = [0];
  const reading = (count: number): Reading => ({ count, timeNs: flags[0] & HAS_TIME ? BigInt(time[0]) : null });
  const call = (into: Uint8Array, sampleCount: number, waitSeconds: number): Parameters<Bindings['read']> => {
    flags[0] = 0;
    return [device, stream, [into], sampleCount, flags, time, Math.round(1e6 * waitSeconds)];
  };
  return {
    activate: () => demand(api, 'start the stream', [0, NOT_SUPPORTED].includes(api.activate(device, stream, 0, 0, 0))),
    deactivate: () => void api.deactivate(device, stream, 0, 0),
    read: (...request) =>
      new Promise((resolve, reject) => {
        api.read.async(...call(...request), (error: Error | null, count) =>
          error ? reject(error) : resolve(reading(count)),
        );
      }),
    poll: (into, sampleCount) => reading(api.read(...call(into, sampleCount, 0))),
    close: () => void api.closeStream(device, stream),
  };
}
