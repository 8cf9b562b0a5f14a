import { SdrmonError } from '../../core/errors.ts';
import { steadySeconds, type Moment } from '../radio/loss-clock.ts';
import type { BulkRead, UsbHandle } from './device.ts';

/** `transferBytes` is a multiple of the packet size, 512. */
type QueueShape = Record<'transfers' | 'transferBytes', number>;

export interface Block {
  /** Lent until the next block is asked for. */
  bytes: Uint8Array;
  /** The size of its transfer, if that failed. It then has no bytes. */
  lostBytes?: number;
  /** When its transfer was queued. */
  requested: Moment;
}

/** One failed transfer is a loss. This many in a row are a fault. */
const MAX_FAILURES = 4;

/** Keeps transfers queued, so that the radio always has somewhere to write. Ends with none pending, however it ends. */
export async function* readBlocks(usb: UsbHandle, shape: QueueShape, signal: AbortSignal): AsyncGenerator<Block> {
  const queue: (Block & { read: BulkRead })[] = [];
  const submit = (bytes: Uint8Array): void => {
    if (signal.aborted) return;
    const earliest = steadySeconds();
    const read = usb.bulkIn(bytes);
    queue.push({ bytes, read, requested: { earliest, latest: steadySeconds() } });
  };
  const cancelAll = (): void => queue.forEach(({ read }) => read.cancel());
  signal.addEventListener('abort', cancelAll);
  try {
    for (let k = 0; k < shape.transfers; k++) submit(new Uint8Array(shape.transferBytes));
    let failures = 0;
    while (queue.length > 0) {
      const { bytes, requested, read } = queue[0];
      const result = await read.result;
      if (signal.aborted) return;
      const hasFailed = result instanceof Error;
      failures = hasFailed ? failures + 1 : 0;
      if (hasFailed && (failures >= Math.min(MAX_FAILURES, shape.transfers) || !isPassing(result))) throw result;
      queue.shift();
      yield { bytes: bytes.subarray(0, hasFailed ? 0 : result), lostBytes: hasFailed ? bytes.length : 0, requested };
      submit(bytes);
    }
  } finally {
    signal.removeEventListener('abort', cancelAll);
    cancelAll();
    await Promise.all(queue.map(({ read }) => read.result));
  }
}

const isPassing = (error: Error): boolean => error instanceof SdrmonError && error.code === 'usb-error';

/** Reads this many adjoining bytes. Returns none if aborted. */
export async function readOnce(usb: UsbHandle, transferBytes: number, signal: AbortSignal): Promise<Uint8Array> {
  for await (const { bytes } of readBlocks(usb, { transfers: 1, transferBytes }, signal)) return bytes;
  return new Uint8Array();
}
