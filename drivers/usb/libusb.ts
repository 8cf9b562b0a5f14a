import { promisify } from 'node:util';
import type { Device, InEndpoint, Interface } from 'usb';
import { messageOf, SdrmonError } from '../../core/errors.ts';
import type { BulkRead, UsbDevice, UsbHandle, UsbStrings } from './device.ts';
import { retryStalled, unlessStalled } from './stalls.ts';

const VENDOR_OUT = 0x40;
const VENDOR_IN = 0xc0;
const SAMPLE_ENDPOINT = 0x81;
const CONTROL_TIMEOUT_MS = 2000;

const UNPLUGGED = ['unplugged', 'it was unplugged, or lost power. Check the cable and the power supply.'] as const;
const SILENT = ['usb-timeout', 'it does not answer. Unplug it and plug it in again.'] as const;
const REFUSED = ['usb-stall', 'it refused a USB request. Unplug it and plug it in again.'] as const;

/** By libusb's codes: negative from calls, positive from transfers. */
const FAULTS = new Map<unknown, readonly [code: string, message: string]>([
  [-3, ['permission-denied', 'permission denied. Run "sdrmon devices" for the udev rule.']],
  [-4, UNPLUGGED],
  [-6, ['busy', 'another program is using it. Stop that program, such as rtl_tcp, dump1090 or another sdrmon.']],
  [-7, SILENT],
  [-9, REFUSED],
  [-11, ['usb-memory', 'the kernel has no memory left for USB transfers. Raise usbcore.usbfs_memory_mb.']],
  [-12, ['no-driver', 'libusb cannot use its driver. On Windows, install WinUSB for it with Zadig.']],
  [2, SILENT],
  [4, REFUSED],
  [5, UNPLUGGED],
]);

export function explainUsbError(cause: unknown): SdrmonError {
  if (cause instanceof SdrmonError) return cause;
  const errno = cause instanceof Error && 'errno' in cause ? cause.errno : null;
  const [code, message] = FAULTS.get(errno) ?? [
    'usb-error',
    `USB failed with ${messageOf(cause)}. Check the cable and the power supply.`,
  ];
  return new SdrmonError(code, message, { cause });
}

function rethrowExplained(cause: unknown): never {
  throw explainUsbError(cause);
}

export function explainLoadError(cause: unknown): SdrmonError {
  const reason = messageOf(cause).split('\n')[0];
  const [code, message] = reason.includes('libudev')
    ? ['no-libudev', 'USB needs libudev, which is missing. Install it: "apt install libudev1".']
    : ['no-usb', `USB is not available here (${reason}). In a container, pass in /dev/bus/usb.`];
  return new SdrmonError(code, message, { cause });
}

/** Loads libusb. Call it only in a process of its own: the list can go stale, and a fault in libusb ends the process. */
export async function listUsbDevices(): Promise<UsbDevice[]> {
  try {
    const { usb } = await import('usb');
    if (usb.INIT_ERROR) throw new Error(`libusb failed to start, with code ${usb.INIT_ERROR}`);
    return usb.getDeviceList().map((device) => ({
      vendorId: device.deviceDescriptor.idVendor,
      productId: device.deviceDescriptor.idProduct,
      // The typings overlook that a root hub has no port numbers.
      port: `${device.busNumber}-${(device.portNumbers as number[] | undefined)?.join('.') ?? 0}`,
      open: () => openDevice(device),
      reset: () => resetDevice(device).catch(rethrowExplained),
    }));
  } catch (error) {
    throw explainLoadError(error);
  }
}

async function openDevice(device: Device): Promise<UsbHandle> {
  try {
    device.open();
    device.timeout = CONTROL_TIMEOUT_MS;
    const { iManufacturer, iProduct, iSerialNumber } = device.deviceDescriptor;
    const readString = promisify(device.getStringDescriptor.bind(device));
    const text = async (index: number): Promise<string> => {
      // Some sticks name a string that they then refuse to give. One chance stall must not pass for that: it may be the model.
      const value = await unlessStalled(retryStalled(() => readString(index).catch(rethrowExplained)));
      return (value ?? '').replace(/\p{Cc}/gu, '').trim();
    };
    const strings = { manufacturer: await text(iManufacturer), product: await text(iProduct) };
    return new LibusbHandle(device, { ...strings, serial: await text(iSerialNumber) });
  } catch (error) {
    throw explainUsbError(error);
  }
}

async function resetDevice(device: Device): Promise<void> {
  device.open();
  const handle = new LibusbHandle(device, { manufacturer: '', product: '', serial: '' });
  try {
    handle.claim();
    await promisify(device.reset.bind(device))();
  } finally {
    await handle.close();
  }
}

class LibusbHandle implements UsbHandle {
  readonly strings: UsbStrings;
  readonly release: number;
  wasTakenFromKernel = false;
  readonly #device: Device;
  #claimed: Interface | null = null;

  constructor(device: Device, strings: UsbStrings) {
    this.#device = device;
    this.strings = strings;
    this.release = device.deviceDescriptor.bcdDevice;
  }

  claim(): void {
    try {
      const first = this.#device.interface(0);
      // Only Linux has a driver to detach; elsewhere the call fails.
      if (process.platform === 'linux' && first.isKernelDriverActive()) {
        first.detachKernelDriver();
        this.wasTakenFromKernel = true;
      }
      first.claim();
      this.#claimed = first;
    } catch (error) {
      throw explainUsbError(error);
    }
  }

  async controlIn(request: number, value: number, index: number, length: number): Promise<Uint8Array> {
    return (await this.#control(VENDOR_IN, request, value, index, length)) as Buffer;
  }

  async controlOut(request: number, value: number, index: number, data = new Uint8Array()): Promise<void> {
    await this.#control(VENDOR_OUT, request, value, index, Buffer.from(data));
  }

  #control(type: number, request: number, value: number, index: number, data: number | Buffer): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.#device.controlTransfer(type, request, value, index, data, (error, reply) => {
        if (error) reject(explainUsbError(error));
        else resolve(reply);
      });
    });
  }

  bulkIn(buffer: Uint8Array): BulkRead {
    let cancel = (): unknown => undefined;
    const result = new Promise<number | Error>((resolve) => {
      const endpoint = this.#device.interface(0).endpoint(SAMPLE_ENDPOINT) as InEndpoint;
      const transfer = endpoint.makeTransfer(0, (error, _, length) => resolve(error ? explainUsbError(error) : length));
      transfer.submit(Buffer.from(buffer.buffer, buffer.byteOffset, buffer.length));
      cancel = () => transfer.cancel();
    }).catch(explainUsbError);
    return {
      result,
      cancel() {
        try {
          cancel();
        } catch {
          // The device is gone, which ends the read just as well.
        }
      },
    };
  }

  async close(): Promise<void> {
    await this.#claimed?.releaseAsync().catch(() => undefined);
    this.#claimed = null;
    try {
      this.#device.close();
    } catch {
      // The kernel closes it when this process ends.
    }
  }
}
