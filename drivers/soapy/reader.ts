import { SdrmonError } from '../../core/errors.ts';
import { SAMPLE_FORMATS, type SampleFormat } from '../../core/model/sample-format.ts';
import { READ_CODES, type SoapyDevice, type SoapyStream } from './device.ts';

const BLOCK_SECONDS = 15e-3;
const WAIT_SECONDS = 0.1;
/** Most drivers report an unplugged radio only by falling silent. */
const SILENT_WAITS = 30;
/** Bounds the wait for silence from a driver that streams on while it is inactive. */
const MAX_DRAIN_SECONDS = 0.5;

/** Adjoining samples. */
export interface Block {
  /** Lent until the next is read. */
  bytes: Uint8Array;
  sampleCount: number;
  timeNs: bigint | null;
  /** The driver lost samples just before these. */
  isAfterOverflow: boolean;
}

/** The device's own format where the ring takes it, or else the narrowest that holds it. */
function chooseFormat(device: SoapyDevice): { format: SampleFormat; fullScale: number } {
  const { offered, native, fullScale } = device.formats();
  const name = [native, ...(/^C[SU](4|12|16)$/.test(native) ? ['CS16'] : [])].find(
    (each) => offered.includes(each) && Object.hasOwn(SAMPLE_FORMATS, each.toLowerCase()),
  );
  const format = (name?.toLowerCase() ?? 'cf32') as SampleFormat;
  return { format, fullScale: name === native && fullScale > 0 ? fullScale : SAMPLE_FORMATS[format].fullScale };
}

/** One stream of a device, in blocks at full scale. */
export class BlockReader {
  readonly format: SampleFormat;
  readonly #stream: SoapyStream;
  readonly #fullScale: number;
  readonly #buffer: Uint8Array<ArrayBuffer>;
  #isActive = false;
  #hasOverflowed = false;

  constructor(device: SoapyDevice, sampleRateHz: number) {
    ({ format: this.format, fullScale: this.#fullScale } = chooseFormat(device));
    this.#buffer = new Uint8Array(Math.ceil(BLOCK_SECONDS * sampleRateHz) * SAMPLE_FORMATS[this.format].bytesPerSample);
    this.#stream = device.openStream(this.format.toUpperCase());
  }

  start(): void {
    this.#stream.activate();
    [this.#isActive, this.#hasOverflowed] = [true, false];
  }

  /** Stops, and discards what was under way, until nothing has come for `quietSeconds`. */
  async stop(quietSeconds: number): Promise<void> {
    if (!this.#isActive) return;
    this.#stream.deactivate();
    this.#isActive = false;
    const capacity = this.#buffer.length / SAMPLE_FORMATS[this.format].bytesPerSample;
    const giveUpAtMs = performance.now() + 1000 * MAX_DRAIN_SECONDS;
    while (performance.now() < giveUpAtMs) {
      const { count } = await this.#stream.read(this.#buffer, capacity, quietSeconds);
      if (count <= 0 && count !== READ_CODES.overflow) return;
    }
  }

  /** Null if aborted. It waits once even then: librtlsdr hangs if it is stopped just as it starts. */
  async next(signal: AbortSignal): Promise<Block | null> {
    const { bytesPerSample } = SAMPLE_FORMATS[this.format];
    const capacity = this.#buffer.length / bytesPerSample;
    for (let waits = 0; waits < SILENT_WAITS; waits++) {
      const { count, timeNs } = await this.#stream.read(this.#buffer, capacity, WAIT_SECONDS);
      if (signal.aborted) return null;
      if (!this.#holdsSamples(count)) continue;
      const isAfterOverflow = this.#hasOverflowed;
      this.#hasOverflowed = false;
      // Some drivers give one small packet a call, so those that are waiting are joined.
      let sampleCount = count;
      while (sampleCount < capacity) {
        const more = this.#stream.poll(
          this.#buffer.subarray(sampleCount * bytesPerSample),
          capacity - sampleCount,
        ).count;
        if (!this.#holdsSamples(more)) break;
        sampleCount += more;
      }
      this.#scale(sampleCount);
      return { bytes: this.#buffer.subarray(0, sampleCount * bytesPerSample), sampleCount, timeNs, isAfterOverflow };
    }
    throw new SdrmonError(
      'stalled',
      'it has stopped sending samples, and may be unplugged. Check the cable or the network.',
    );
  }

  #holdsSamples(count: number): boolean {
    if (count === READ_CODES.overflow || count === READ_CODES.corruption) this.#hasOverflowed = true;
    else if (count < READ_CODES.timeout) {
      throw new SdrmonError(
        'soapy-error',
        `its stream failed with SoapySDR's error ${count}. Check the cable or the network.`,
      );
    }
    return count > 0;
  }

  /** A 12-bit converter fills only part of 16 bits. Levels in dBFS, and clipping, refer to the converter's range. */
  #scale(sampleCount: number): void {
    const factor = SAMPLE_FORMATS[this.format].fullScale / this.#fullScale;
    if (Math.abs(factor - 1) < 0.01) return;
    if (this.format === 'cf32') {
      const values = new Float32Array(this.#buffer.buffer, 0, 2 * sampleCount);
      for (let n = 0; n < values.length; n++) values[n] *= factor;
    } else if (this.format === 'cs16') {
      const [values, top] = [new Int16Array(this.#buffer.buffer, 0, 2 * sampleCount), this.#fullScale - 1];
      for (let n = 0; n < values.length; n++)
        values[n] = values[n] >= top ? 32_767 : Math.max(-32_768, values[n] * factor);
    }
  }

  close(): void {
    if (this.#isActive) this.#stream.deactivate();
    this.#stream.close();
  }
}
