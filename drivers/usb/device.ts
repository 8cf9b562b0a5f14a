/** A device on the bus. The drivers see USB only through this file, so a fake can stand in for libusb. */
export interface UsbDevice {
  vendorId: number;
  productId: number;
  /** Where it is plugged in, as Linux names it: `1-2.3` is bus 1, port 2, then port 3 of a hub. */
  port: string;
  open(): Promise<UsbHandle>;
  /** Resets its port, as replugging would, unless another program has it. Call it only while it is closed. */
  reset(): Promise<void>;
}

export interface UsbStrings {
  manufacturer: string;
  product: string;
  serial: string;
}

export interface BulkRead {
  /** Never rejects: gives the number of bytes read, or why there are none. */
  result: Promise<number | Error>;
  cancel(): void;
}

/** An open device. Failures are SdrmonErrors, with the code `usb-stall` for a request that the device refused. */
export interface UsbHandle {
  readonly strings: UsbStrings;
  /** bcdDevice. */
  readonly release: number;
  readonly wasTakenFromKernel: boolean;
  /** Takes interface 0. The kernel's driver is detached for good: given a Blog V4, it switches the bias tee on. */
  claim(): void;
  /** A vendor request that reads. */
  controlIn(request: number, value: number, index: number, length: number): Promise<Uint8Array>;
  /** A vendor request that writes. */
  controlOut(request: number, value: number, index: number, data?: Uint8Array): Promise<void>;
  /** Queues a read of the sample endpoint. Reads finish in the order in which they were queued. */
  bulkIn(buffer: Uint8Array): BulkRead;
  /** Call it only once every read has finished. Never rejects. */
  close(): Promise<void>;
}
