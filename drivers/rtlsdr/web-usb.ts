import { SdrmonError } from '../../core/errors.ts';
import type { UsbHandle } from '../usb/device.ts';

const leftToTheHandle = (): Promise<void> => Promise.resolve();

/** As much of a WebUSB device as webrtlsdr's control path uses. Claiming and closing stay with the handle's owner. */
export function asWebUsb(usb: UsbHandle): USBDevice {
  const device = {
    manufacturerName: usb.strings.manufacturer,
    productName: usb.strings.product,
    claimInterface: leftToTheHandle,
    releaseInterface: leftToTheHandle,
    close: leftToTheHandle,
    async controlTransferIn({ request, value, index }: USBControlTransferParameters, length: number) {
      // The library reads the whole underlying buffer, so the reply needs one of its own.
      const reply = Uint8Array.from(await usb.controlIn(request, value, index, length));
      return { status: 'ok', data: new DataView(reply.buffer) };
    },
    async controlTransferOut({ request, value, index }: USBControlTransferParameters, data: ArrayBuffer) {
      const bytes = new Uint8Array(data);
      await usb.controlOut(request, value, index, bytes);
      return { status: 'ok', bytesWritten: bytes.length };
    },
  };
  return device as unknown as USBDevice;
}

/** Our own error, which the library wraps in one that names only a register. */
export function usbFaultIn(error: unknown): SdrmonError | null {
  if (error instanceof SdrmonError) return error;
  return error instanceof Error ? usbFaultIn(error.cause) : null;
}

export function rethrowUsbFault(error: unknown): never {
  throw usbFaultIn(error) ?? error;
}
