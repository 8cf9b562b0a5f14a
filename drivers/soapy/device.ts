import type { Limits } from '../radio/limits.ts';

export type SoapyArgs = Partial<Record<string, string>>;

/** The outcome of one read. A negative `count` is one of SoapySDR's error codes. */
export interface Reading {
  count: number;
  /** Of its first sample, by the device's clock. Null if it has none. */
  timeNs: bigint | null;
}

export const READ_CODES = { timeout: -1, corruption: -3, overflow: -4 } as const;

export interface SoapyStream {
  activate(): void;
  deactivate(): void;
  read(into: Uint8Array, sampleCount: number, waitSeconds: number): Promise<Reading>;
  /** Takes only what has already arrived. */
  poll(into: Uint8Array, sampleCount: number): Reading;
  close(): void;
}

type Quantity = 'Frequency' | 'SampleRate' | 'Gain' | 'Bandwidth';

/** The first receive channel of an open device. The driver sees SoapySDR only through this, so a fake can stand in. */
export interface SoapyDevice {
  /** Such as `RTLSDR` and `R820T`. */
  readonly driverKey: string;
  readonly hardwareKey: string;
  ranges(quantity: Quantity): Limits[];
  /** Returns what the device then reports. */
  set(quantity: Quantity, value: number): number;
  hasAutomaticGain(): boolean;
  setAutomaticGain(isOn: boolean): void;
  antennas(): string[];
  setAntenna(name: string): void;
  /** The keys of the settings that are particular to its driver. */
  settings(): string[];
  writeSetting(key: string, value: string): void;
  /** Named as SoapySDR does, such as `CS16`. */
  formats(): { offered: string[]; native: string; fullScale: number };
  openStream(format: string): SoapyStream;
  close(): void;
}

export interface SoapyLibrary {
  enumerate(args: string): SoapyArgs[];
  open(args: string): SoapyDevice;
}
