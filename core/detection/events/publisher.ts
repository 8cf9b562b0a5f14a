import { frequencyAt, type Span } from '../../plan/bin-grid.ts';
import { isoTimeAt } from '../../plan/cell.ts';
import type { DetectionContext, Layout } from '../noise/layout.ts';
import type { Scan } from '../threshold/scan.ts';
import type { Life } from './track.ts';

/** An event is published once it is this old, or when it ends, and then at these intervals. */
const SETTLE_SECONDS = 0.1;
const REPEAT_SECONDS = 1;
const BROADBAND_SHARE = 0.6;
/** The DC spike peaks within half a bin of the centre. Under this SNR, noise can move its peak by a bin more. */
const SPIKE_SNR = 10;

/** Turns what is followed into events. */
export class Publisher {
  readonly #context: DetectionContext;
  readonly #layout: Layout;
  #sequence = 0;

  constructor(context: DetectionContext, layout: Layout) {
    this.#context = context;
    this.#layout = layout;
  }

  isDue({ startSeconds, endSeconds, publishedAtSeconds }: Life, nowSeconds: number): boolean {
    const settleSeconds = Math.max(SETTLE_SECONDS, this.#layout.settings.minDurationSeconds);
    return nowSeconds - publishedAtSeconds >= REPEAT_SECONDS && endSeconds - startSeconds >= settleSeconds;
  }

  publish(
    life: Life,
    parts: readonly Life[],
    open: boolean,
    scan: Scan,
    artefactsOf: (core: Span, snr: number) => string[],
  ): void {
    const { grid, settings } = this.#layout;
    const { startSeconds } = life;
    const total = parts.reduce((sum, part) => sum.plus(part.total), life.total);
    const { background, backgroundSums } = scan.thresholds.floor;
    const { core, body, peakBin } = total.outline(background, life.slices * scan.usualHeight);
    const snr =
      total.sum(total) / life.slices / (scan.usualHeight * (backgroundSums[core.to] - backgroundSums[core.from]));
    const [position, durationSeconds] = [total.positionOf(peakBin), life.endSeconds - startSeconds];
    life.publishedAtSeconds = scan.endSeconds;
    const isTooShort = durationSeconds <= 0 || durationSeconds < settings.minDurationSeconds;
    if (
      life.sequence === null &&
      (isTooShort || !(snr > 0 && snr < Infinity) || this.#isUnwanted(life, body, position, snr))
    )
      return;
    life.sequence ??= this.#sequence++;
    const { origin, listener } = this.#context;
    listener.event?.({
      sequence: life.sequence,
      start: isoTimeAt(origin, startSeconds),
      offsetSeconds: origin.offsetSeconds + startSeconds,
      durationSeconds,
      lowHz: frequencyAt(grid, core.from),
      highHz: frequencyAt(grid, core.to),
      body: { lowHz: frequencyAt(grid, body.from), highHz: frequencyAt(grid, body.to) },
      peakHz: frequencyAt(grid, position),
      peakDb: 10 * Math.log10(Math.max(life.peakPower, total.sum(total) / life.slices) * grid.stepHz),
      snrDb: 10 * Math.log10(Math.max(1e-3, snr)),
      occupiedBandwidthHz: total.occupiedBins(core) * grid.stepHz,
      open,
      tags: [
        ...([life, ...parts].some(({ overMask }) => overMask) ? ['over-mask'] : []),
        ...artefactsOf(core, snr),
        ...(core.to - core.from > BROADBAND_SHARE * grid.binCount ? ['broadband'] : []),
        ...(life.startUnseen || life.endUnseen ? ['truncated'] : []),
      ],
    });
  }

  /** It lies in an ignored range, or is the DC spike. */
  #isUnwanted({ total }: Life, body: Span, position: number, snr: number): boolean {
    const { ignored, dc, grid } = this.#layout;
    const power = total.sum(total);
    const isCentred = Math.abs(position - 0.5 - grid.binCount / 2) <= (snr < SPIKE_SNR ? 1.5 : 0.5);
    if (dc && isCentred && body.from >= dc.from - 1 && body.to <= dc.to + 1) return true;
    return total.levels.reduce((sum, level, k) => sum + level * ignored[total.from + k], 0) > power / 2;
  }
}
