import type { FrequencyRange } from '../model/detection-settings.ts';
import { SAMPLE_FORMATS } from '../model/sample-format.ts';
import type { Spectrum } from '../model/statistics.ts';
import type { Plan } from '../plan/cell.ts';
import { chiSquareQuantile } from '../statistics/intervals/distributions.ts';
import { ZoomAnalyser } from './zoom-analyser.ts';

const EXCERPT = { seconds: 0.2, leastSamples: 2 ** 14, mostSamples: 2 ** 18 };
const EVERY_SECONDS = 5;
/** The neighbourhood reaches this many passbands to either side, and at least this share of the band. */
const REACH = { passbands: 3, leastShare: 1 / 32 };
/** It holds while at least this share of the neighbourhood is free. */
const QUIET_SHARE = 0.25;

/**
 * Finds the floor near a signal while no Measurement gives it: from the quietest bins around it, in a short spectrum
 * now and then. The detector's own floor would take too long on the thread that must keep up with the radio.
 */
export class FloorGauge {
  floorDb: number | null = null;
  /** The first excerpt has been analysed. */
  hasRead = false;
  readonly #analyser: ZoomAnalyser;
  readonly #bytesPerSample: number;
  readonly #periodSamples: number;
  readonly #excerptSamples: number;
  #samplesToRest = 0;

  constructor({ lowHz, highHz }: FrequencyRange, plan: Plan) {
    const { centerHz, sampleRateHz } = plan.tuning;
    const { seconds, leastSamples, mostSamples } = EXCERPT;
    const reachHz = Math.max(REACH.passbands * (highHz - lowHz), REACH.leastShare * sampleRateHz);
    this.#bytesPerSample = SAMPLE_FORMATS[plan.format].bytesPerSample;
    this.#periodSamples = EVERY_SECONDS * sampleRateHz;
    this.#excerptSamples = Math.min(mostSamples, Math.max(leastSamples, Math.round(seconds * sampleRateHz)));
    const band = { lowHz: centerHz - sampleRateHz / 2, highHz: centerHz + sampleRateHz / 2 };
    this.#analyser = new ZoomAnalyser({ ...band, seconds: this.#excerptSamples / sampleRateHz }, plan, {
      zoom: ({ spectrum }) => {
        this.floorDb = quietLevelDb(spectrum, lowHz - reachHz, highHz + reachHz) ?? this.floorDb;
        this.hasRead = true;
        this.#samplesToRest = this.#periodSamples;
      },
    });
  }

  /** Takes whole samples. */
  add(bytes: Uint8Array): void {
    const pieceBytes = Math.ceil(this.#excerptSamples / 4) * this.#bytesPerSample;
    for (let at = 0; at < bytes.length; at += pieceBytes) {
      const piece = bytes.subarray(at, at + pieceBytes);
      const sampleCount = piece.length / this.#bytesPerSample;
      if (this.#samplesToRest <= 0) this.#analyser.push(piece, sampleCount, NaN);
      else if ((this.#samplesToRest -= sampleCount) <= 0) this.#analyser.interrupt();
    }
  }
}

function quietLevelDb({ db, startHz, stepHz, segments }: Spectrum, lowHz: number, highHz: number): number | null {
  const isNear = (bin: number): boolean => startHz + bin * stepHz >= lowHz && startHz + bin * stepHz <= highHz;
  const levelsDb = db.flatMap((levelDb, bin) => (levelDb !== null && isNear(bin) ? levelDb : [])).sort((a, b) => a - b);
  const quietDb = levelsDb.at(Math.floor(QUIET_SHARE * levelsDb.length));
  // The quietest bins of noise lie under its mean, by a known amount.
  const shortfall = chiSquareQuantile(QUIET_SHARE, 2 * segments) / (2 * segments);
  return quietDb === undefined ? null : quietDb - 10 * Math.log10(shortfall);
}
