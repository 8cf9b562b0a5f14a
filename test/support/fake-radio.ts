import { onTestFinished } from 'vitest';
import { HACKRF_DRIVER } from '../../drivers/hackrf/kind.ts';
import { startStream } from '../../drivers/radio/radio.ts';
import { RTLSDR_DRIVER } from '../../drivers/rtlsdr/kind.ts';
import { usbKind } from '../../drivers/usb/kind.ts';
import { CaptureSink } from './capture-sink.js';

/** The real driver of this kind, on a bus of fake devices. */
export function driverOn(devices, kind) {
  return usbKind({ rtlsdr: RTLSDR_DRIVER, hackrf: HACKRF_DRIVER }[kind], async () => devices).driver;
}

/** Runs the real driver on a fake device until the test ends. */
export async function receiveFrom(device, settings = {}) {
  const sink = new CaptureSink();
  const radio = await driverOn([device], device.kind).open(undefined, () => {});
  const stream = await startStream(radio, settings, sink);
  onTestFinished(() => stream.close());
  return { sink, stream };
}
