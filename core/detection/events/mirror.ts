import { mirrored, type Span, widthOf } from '../../plan/bin-grid.ts';
import { IMAGE_REJECTION, type Layout } from '../noise/layout.ts';
import type { Spectrogram } from './spectrogram.ts';

/** It must have had a far stronger signal opposite for this share of its energy. */
const MIRRORED_SHARE = 0.8;
/** Bins that correlate this well with those opposite are a copy of them. */
const COPY_CORRELATION = 0.3;
/** Under this SNR, or as a bare line, an image has no detail to compare. Each shared edge makes up for 5 dB. */
const FAINT_SNR = 3;
const LINE_BINS = 4;
const EDGE_SLICES = 8;

/** Gathers, over the life of a track, the evidence that it is the IQ image of what lies opposite. */
export class Mirror {
  #energy = 0;
  #mirroredEnergy = 0;
  /** Sums over the changes of each bin from one slice to the next: products with those opposite, and squares of both. */
  #products = 0;
  #ownSquares = 0;
  #oppositeSquares = 0;
  /** At how many of its edges what is opposite switched too. One at which it plainly did not rules an image out. */
  #sharedEdges = 0;

  add(span: Span, spectrogram: Spectrogram): void {
    const scan = spectrogram.at(0);
    const { density } = scan;
    const own = scan.power(span.from, span.to);
    const noise = scan.noiseIn(span);
    const opposite = spectrogram.power(mirrored(span, density.length), 0);
    this.#energy += Math.max(0, own);
    if (opposite < IMAGE_REJECTION * Math.max(own - 2 * noise, noise / 4) || spectrogram.first === 0) return;
    this.#mirroredEnergy += Math.max(0, own);
    const earlier = spectrogram.at(-1).density;
    for (let bin = Math.max(1, span.from); bin < span.to; bin++) {
      const change = density[bin] - earlier[bin];
      const oppositeChange = density[density.length - bin] - earlier[density.length - bin];
      this.#products += change * oppositeChange;
      this.#ownSquares += change * change;
      this.#oppositeSquares += oppositeChange * oppositeChange;
    }
  }

  /** Compares the slices on both sides of its start (`inward` 1) or its end (-1). */
  noteEdge(span: Span, spectrogram: Spectrogram, outermost: number, inward: 1 | -1, { noise }: Layout): void {
    const scan = spectrogram.at(0);
    const power = (bins: Span, near: number, far: number): number => {
      const [a, b] = [outermost + inward * near, outermost + inward * far];
      return spectrogram.power(bins, Math.min(a, b), Math.max(a, b));
    };
    const opposite = mirrored(span, scan.density.length);
    const [inside, outside] = [power(span, 0, EDGE_SLICES), power(span, -2, -EDGE_SLICES)];
    const kept = power(opposite, -2, -EDGE_SLICES) / power(opposite, 0, EDGE_SLICES);
    const scatter = scan.noiseIn(span) / Math.sqrt(noise.shape(EDGE_SLICES * scan.segments, widthOf(span)));
    if (Math.min(1, kept) * inside - outside > inside / 2 + 5 * scatter) this.#sharedEdges = -Infinity;
    else if (kept < 0.3) this.#sharedEdges++;
  }

  isImage(snr: number, core: Span): boolean {
    if (!(this.#mirroredEnergy > MIRRORED_SHARE * this.#energy)) return false;
    const isCopy = this.#products > COPY_CORRELATION * Math.sqrt(this.#ownSquares * this.#oppositeSquares);
    const isFaint = snr < FAINT_SNR * 3 ** this.#sharedEdges || widthOf(core) <= LINE_BINS;
    return this.#sharedEdges >= 0 && (isCopy || isFaint);
  }
}
