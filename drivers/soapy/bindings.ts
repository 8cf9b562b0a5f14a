import type Koffi from 'koffi';
import type { KoffiFunc } from 'koffi';
import { messageOf, SdrmonError } from '../../core/errors.ts';

/** Only this ABI: before it, `setupStream` had another signature. */
const LIBRARY_FILES = [
  'libSoapySDR.so.0.8',
  'libSoapySDR.0.8.dylib',
  '/opt/homebrew/lib/libSoapySDR.0.8.dylib',
  'SoapySDR.dll',
];

export type Pointer = bigint | null;
/** A value that the function fills in. */
type Out<Value> = [Value];
type Channel = [device: Pointer, direction: number, channel: number];
type ReadArguments = [
  device: Pointer,
  stream: Pointer,
  buffers: [Uint8Array],
  sampleCount: number,
  flags: Out<number>,
  timeNs: Out<number | bigint>,
  timeoutUs: number,
];

export interface Range {
  minimum: number;
  maximum: number;
}

const CHANNEL = 'void *device, int direction, size_t channel';

function missing(what: string, cause: unknown): SdrmonError {
  return new SdrmonError('no-soapy', `${what} (${messageOf(cause).split('\n')[0]}).`, { cause });
}

function loadFirst(koffi: typeof Koffi, files: string[]): ReturnType<typeof Koffi.load> {
  const failures = [];
  for (const file of files) {
    try {
      return koffi.load(file, { global: true });
    } catch (error) {
      failures.push(error);
    }
  }
  const packages = '"apt install libsoapysdr0.8" and the module for the radio, such as soapysdr0.8-module-airspy';
  throw missing(`SoapySDR 0.8 is missing. Run ${packages}`, failures[0]);
}

/** SoapySDR's C API, as far as a receiver needs it. Load it only in a process of its own. */
export async function bind(files = LIBRARY_FILES) {
  const { default: koffi } = await import('koffi').catch((error: unknown) => {
    throw missing('SoapySDR needs the optional package koffi. Run "npm install --include=optional"', error);
  });
  const library = loadFirst(koffi, files);
  const abi = (library.func('const char *SoapySDR_getABIVersion()') as () => string)();
  if (!/^0\.8(?!\d)/.test(abi)) throw missing('SoapySDR 0.8 is needed. Install libsoapysdr0.8', `found ${abi}`);

  const range = koffi.struct({ minimum: 'double', maximum: 'double', step: 'double' });
  const args = koffi.struct({ size: 'size_t', keys: 'void *', values: 'void *' });
  const setting = koffi.struct({
    ...Object.fromEntries(['key', 'value', 'name', 'description', 'units'].map((name) => [name, 'const char *'])),
    type: 'int',
    range,
    optionCount: 'size_t',
    options: 'void *',
    optionNames: 'void *',
  });
  const func = (result: string, name: string, parameters: string): unknown =>
    library.func(`${result} SoapySDRDevice_${name}(${parameters})`);
  const list = (name: string) =>
    func('void *', name, `${CHANNEL}, _Out_ size_t *length`) as (...call: [...Channel, Out<number>]) => Pointer;
  const getter = (name: string) => func('double', `get${name}`, CHANNEL) as (...call: Channel) => number;
  // setFrequency takes one more argument than the others, which ignore it.
  const setter = (name: string) =>
    func('int', `set${name}`, `${CHANNEL}, double value, void *args`) as (
      ...call: [...Channel, number, null]
    ) => number;
  const key = (name: string) => func('const char *', name, 'void *device') as (device: Pointer) => string | null;
  const quantity = (name: string) => ({ get: getter(name), set: setter(name) });
  const streamCall = (name: string, parameters: string) => func('int', name, `void *device, void *stream${parameters}`);

  return {
    types: { range, args, setting },
    /** The lists that are read once for each opening are not freed: the process ends with the opening. */
    decode: (pointer: Pointer, type: Parameters<typeof koffi.array>[0], length: number): unknown[] =>
      pointer && length > 0 ? (koffi.decode(pointer, koffi.array(type, length, 'Array')) as unknown[]) : [],
    lastError: func('const char *', 'lastError', '') as () => string,
    enumerate: func('void *', 'enumerateStrArgs', 'const char *args, _Out_ size_t *length') as (
      args: string,
      length: Out<number>,
    ) => Pointer,
    make: func('void *', 'makeStrArgs', 'const char *args') as (args: string) => Pointer,
    unmake: func('int', 'unmake', 'void *device') as (device: Pointer) => number,
    driverKey: key('getDriverKey'),
    hardwareKey: key('getHardwareKey'),
    Frequency: quantity('Frequency'),
    SampleRate: quantity('SampleRate'),
    Gain: quantity('Gain'),
    Bandwidth: quantity('Bandwidth'),
    ranges: {
      Frequency: list('getFrequencyRange'),
      SampleRate: list('getSampleRateRange'),
      Bandwidth: list('getBandwidthRange'),
    },
    gainRange: library.func('SoapySDRDevice_getGainRange', range, ['void *', 'int', 'size_t']) as (
      ...call: Channel
    ) => Range,
    hasGainMode: func('bool', 'hasGainMode', CHANNEL) as (...call: Channel) => boolean,
    setGainMode: func('int', 'setGainMode', `${CHANNEL}, bool automatic`) as (...call: [...Channel, boolean]) => number,
    antennas: list('listAntennas'),
    setAntenna: func('int', 'setAntenna', `${CHANNEL}, const char *name`) as (...call: [...Channel, string]) => number,
    settings: func('void *', 'getSettingInfo', 'void *device, _Out_ size_t *length') as (
      device: Pointer,
      length: Out<number>,
    ) => Pointer,
    writeSetting: func('int', 'writeSetting', 'void *device, const char *key, const char *value') as (
      device: Pointer,
      key: string,
      value: string,
    ) => number,
    formats: list('getStreamFormats'),
    nativeFormat: func('const char *', 'getNativeStreamFormat', `${CHANNEL}, _Out_ double *fullScale`) as (
      ...call: [...Channel, Out<number>]
    ) => string | null,
    setupStream: func(
      'void *',
      'setupStream',
      'void *device, int direction, const char *format, size_t *channels, size_t count, void *args',
    ) as (device: Pointer, direction: number, format: string, channels: number[], count: number, args: null) => Pointer,
    activate: streamCall('activateStream', ', int flags, int64_t timeNs, size_t count') as (
      device: Pointer,
      stream: Pointer,
      flags: 0,
      timeNs: 0,
      count: 0,
    ) => number,
    deactivate: streamCall('deactivateStream', ', int flags, int64_t timeNs') as (
      device: Pointer,
      stream: Pointer,
      flags: 0,
      timeNs: 0,
    ) => number,
    closeStream: streamCall('closeStream', '') as (device: Pointer, stream: Pointer) => number,
    read: streamCall(
      'readStream',
      ', void **buffers, size_t count, _Inout_ int *flags, _Out_ int64_t *timeNs, long timeoutUs',
    ) as KoffiFunc<(...call: ReadArguments) => number>,
  };
}

export type Bindings = Awaited<ReturnType<typeof bind>>;
