import type { SweepRange } from '../../core/model/radio-settings.ts';
import { sweepEdges } from '../../core/plan/sweep-grid.ts';
import { FLAT_FRACTION } from '../../core/plan/hops.ts';
import type { LiveSink } from '../radio/radio.ts';
import type { HackRfSettings } from './settings.ts';

export const SWEEP_BLOCK_BYTES = 16_384;
const MARKER = 0x7f7f;
/** The header, and the samples nearest to the retune. */
const UNSETTLED_BYTES = 1024;
export const HOP_SAMPLES = (SWEEP_BLOCK_BYTES - UNSETTLED_BYTES) / 2;

/**
 * The firmware's interleaved sweep, in the board's own frequencies. It labels a block F when it was tuned to
 * F + offsetHz, and F rises by a quarter of a step and three quarters in turn: the pattern of core/sweep/hops.ts.
 */
export interface FirmwareSweep {
  startMhz: number;
  stopMhz: number;
  stepHz: number;
  offsetHz: number;
  hops: number;
}

/** `crystalRatio` is the true frequency over the board's idea of it. */
export function planFirmwareSweep(range: SweepRange, settings: HackRfSettings, crystalRatio: number): FirmwareSweep {
  const flatHz = Math.min(settings.basebandFilterHz, FLAT_FRACTION * settings.sampleRateHz);
  const stripHz = 2 * Math.floor(flatHz / 6);
  const stepHz = 4 * stripHz;
  const { lowHz, highHz } = sweepEdges(range);
  const [firstHz, lastHz] = [lowHz, highHz].map((antennaHz) => (antennaHz + settings.offsetHz) / crystalRatio);
  const startMhz = Math.max(0, Math.floor(firstHz / 1e6));
  const pairs = Math.ceil((lastHz - startMhz * 1e6) / stepHz);
  // The firmware wraps after the first pair whose end, plus a strip, reaches the stop. A step is at least 2 MHz.
  const stopMhz = startMhz + Math.floor((pairs * stepHz) / 1e6);
  return { startMhz, stopMhz, stepHz, offsetHz: 1.5 * stripHz, hops: 2 * pairs };
}

export interface SweepReaderOptions {
  plan: FirmwareSweep;
  crystalRatio: number;
  /** Of a converter. */
  offsetHz: number;
  /** From one block to the next. */
  hopSeconds: number;
}

/** Turns the stream of a firmware sweep into hops. Blocks that are not part of the plan are dropped, and counted. */
export class SweepReader {
  readonly #options: SweepReaderOptions;
  readonly #sink: Pick<LiveSink, 'offerHop' | 'skip'>;
  #sweep = -1;
  #lastHop = -1;
  #elapsedSeconds = 0;

  constructor(options: SweepReaderOptions, sink: Pick<LiveSink, 'offerHop' | 'skip'>) {
    this.#options = options;
    this.#sink = sink;
  }

  /** Takes one USB transfer, which starts with a block, and the time at which it ended, since the sweep began. */
  read(transfer: Uint8Array, endSeconds: number): void {
    const { plan, crystalRatio, offsetHz, hopSeconds } = this.#options;
    const blocks = Math.floor(transfer.length / SWEEP_BLOCK_BYTES);
    for (let k = 0; k < blocks; k++) {
      const block = transfer.subarray(k * SWEEP_BLOCK_BYTES, (k + 1) * SWEEP_BLOCK_BYTES);
      const labelHz = readLabel(block);
      const hop = this.#hopAt(labelHz);
      if (hop === null || (this.#sweep < 0 && hop > 0)) continue;
      // A pass is known to be new by its going back, so that losing its first block does not join two.
      const isNewPass = hop <= this.#lastHop || this.#sweep < 0;
      const missed = this.#sweep < 0 ? 0 : hop - this.#lastHop - 1 + (isNewPass ? plan.hops : 0);
      if (missed > 0) this.#sink.skip(missed * HOP_SAMPLES, 'counted');
      if (isNewPass) this.#sweep++;
      this.#lastHop = hop;
      this.#elapsedSeconds = this.#timeOfNextHop(endSeconds - (blocks - k) * hopSeconds);
      const stripHz = (plan.stepHz / 4) * crystalRatio;
      this.#sink.offerHop(
        {
          sweep: this.#sweep,
          place: hop,
          centerHz: (labelHz + plan.offsetHz) * crystalRatio - offsetHz,
          minOffsetHz: stripHz / 2,
          maxOffsetHz: 1.5 * stripHz,
          elapsedSeconds: this.#elapsedSeconds,
        },
        block.subarray(UNSETTLED_BYTES),
      );
    }
  }

  /** Transfers can arrive in a bunch, but no two hops lie closer than the length of a block, a third of a hop. */
  #timeOfNextHop(byArrivalSeconds: number): number {
    return Math.max(byArrivalSeconds, this.#elapsedSeconds + this.#options.hopSeconds / 3);
  }

  /** The place in a pass of the block with this label, or null if it has none. */
  #hopAt(labelHz: number): number | null {
    const { startMhz, stepHz, hops } = this.#options.plan;
    const strips = (labelHz - startMhz * 1e6) / (stepHz / 4);
    const hop = 2 * Math.floor(strips / 4) + (strips % 4);
    return Number.isInteger(strips) && strips >= 0 && strips % 4 < 2 && hop < hops ? hop : null;
  }
}

/** NaN if the block has no header. */
function readLabel(block: Uint8Array): number {
  const header = new DataView(block.buffer, block.byteOffset);
  return header.getUint16(0) === MARKER ? Number(header.getBigUint64(2, true)) : NaN;
}
