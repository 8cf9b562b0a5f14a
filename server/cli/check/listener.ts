import { setTimeout as sleep } from 'node:timers/promises';
import { SdrmonError } from '../../../core/errors.ts';
import type { RadioSettings, Tuning } from '../../../core/model/radio-settings.ts';
import { SAMPLE_FORMATS, type SampleFormat } from '../../../core/model/sample-format.ts';
import type { SampleSink, Source, Stream } from '../../../drivers/source.ts';

const KEPT_SAMPLES = 65_536;
const POLL_MS = 10;
const SILENT_POLLS = 500;

/** What came from one tuning. */
export interface Heard {
  tuning: Tuning;
  format: SampleFormat;
  /** The first samples. */
  chunks: Buffer[];
  samples: number;
  lostSamples: number;
  /** For each delivery: when it came, less the duration of the stream so far. It rises when samples go missing. */
  lagsSeconds: number[];
}

/** Tunes a source to one setting after another, and opens it again after a failure. */
export class Listener {
  readonly source: Source;
  readonly #base: RadioSettings;
  #stream: Stream | null = null;
  #heard: Heard | null = null;

  readonly #sink: SampleSink = {
    begin: ({ format, tuning }) =>
      (this.#heard = { format, tuning, chunks: [], samples: 0, lostSamples: 0, lagsSeconds: [] }),
    offer: (bytes) => {
      const heard = this.#heard;
      if (!heard) return;
      if (heard.samples < KEPT_SAMPLES) heard.chunks.push(Buffer.from(bytes));
      heard.samples += bytes.length / SAMPLE_FORMATS[heard.format].bytesPerSample;
      heard.lagsSeconds.push(
        performance.now() / 1000 - (heard.samples + heard.lostSamples) / heard.tuning.sampleRateHz,
      );
    },
    skip: (sampleCount) => {
      if (this.#heard) this.#heard.lostSamples += sampleCount;
    },
    write: (bytes) => Promise.resolve(bytes).then((samples) => this.#sink.offer(samples)),
    offerHop: () => undefined,
  };

  constructor(source: Source, base: RadioSettings) {
    this.source = source;
    this.#base = base;
  }

  accepts(settings: RadioSettings): boolean {
    try {
      this.source.check({ ...this.#base, ...settings });
      return true;
    } catch {
      return false;
    }
  }

  /** Listens for this long by the samples, or else for just enough of them to measure a level. */
  async hear(change: RadioSettings, seconds = 0): Promise<Heard> {
    const settings = { ...this.#base, ...change };
    try {
      if (this.#stream) await this.#stream.retune(settings);
      else this.#stream = await this.source.open(settings, this.#sink);
      const { done } = this.#stream;
      for (let [silentPolls, before] = [0, 0]; silentPolls < SILENT_POLLS; silentPolls++) {
        const heard = this.#heard;
        const samples = heard?.samples ?? 0;
        if (heard && samples >= KEPT_SAMPLES && samples + heard.lostSamples >= seconds * heard.tuning.sampleRateHz) {
          this.#heard = null;
          return heard;
        }
        if (samples > before) [silentPolls, before] = [0, samples];
        await Promise.race([sleep(POLL_MS), done.then(() => sleep(POLL_MS))]);
      }
      throw new SdrmonError('stalled', `${this.source.info.label} sends no samples. Check its cable and power.`);
    } catch (error) {
      await this.close();
      throw error;
    }
  }

  async close(): Promise<void> {
    await this.#stream?.close();
    this.#stream = null;
  }
}
