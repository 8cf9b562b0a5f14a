import { setTimeout as sleep } from 'node:timers/promises';
import { SdrmonError } from '../../core/errors.ts';
import type { UsbHandle } from './device.ts';

const RETRY_MS = 5;

/** Null if the device refused the request. */
export function unlessStalled<Reply>(request: Promise<Reply>): Promise<Reply | null> {
  return request.catch((error: unknown) => {
    if (error instanceof SdrmonError && error.code === 'usb-stall') return null;
    throw error;
  });
}

/** Real sticks stall a request now and then. A stalled request has no effect, so it is safe to send again. */
export async function retryStalled<Reply>(send: () => Promise<Reply>): Promise<Reply> {
  const first = await unlessStalled(send().then((reply) => ({ reply })));
  return first ? first.reply : sleep(RETRY_MS).then(send);
}

/** The same handle, giving every control request a second chance. */
export function patient(usb: UsbHandle): UsbHandle {
  return {
    strings: usb.strings,
    release: usb.release,
    get wasTakenFromKernel() {
      return usb.wasTakenFromKernel;
    },
    claim: () => usb.claim(),
    controlIn: (...request) => retryStalled(() => usb.controlIn(...request)),
    controlOut: (...request) => retryStalled(() => usb.controlOut(...request)),
    bulkIn: (buffer) => usb.bulkIn(buffer),
    close: () => usb.close(),
  };
}
