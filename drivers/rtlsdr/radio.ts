import type { RadioSettings } from '../../core/model/radio-settings.ts';
import { planHops } from '../../core/plan/hops.ts';
import type { LiveSink, Radio } from '../radio/radio.ts';
import { requireOneHop, sweepInSteps, type Visit } from '../radio/stepped-sweep.ts';
import { readBlocks, readOnce } from '../usb/bulk-queue.ts';
import type { UsbHandle } from '../usb/device.ts';
import { DwellFeed } from '../usb/dwell-feed.ts';
import { FIR_PASSBAND } from './fir.ts';
import { MODELS, type ModelName } from './models.ts';
import { onPath, resolveRtlSettings } from './settings.ts';
import type { Stick } from './stick.ts';

const BYTES_PER_SAMPLE = 2;
const PACKET_BYTES = 512;
/** Discarded after each tuning, for the PLL and the DC canceller. */
const SETTLING_SECONDS = 8e-3;
const TRANSFER_SECONDS = 15e-3;
const TRANSFERS = 32;

/** The whole packets that last at least this long. */
function bytesFor(seconds: number, sampleRateHz: number): number {
  return Math.ceil((seconds * sampleRateHz * BYTES_PER_SAMPLE) / PACKET_BYTES) * PACKET_BYTES;
}

/** An RTL2832U stick with an R82xx tuner. */
export class RtlSdr implements Radio {
  readonly model: ModelName;
  readonly #usb: UsbHandle;
  readonly #stick: Stick;
  readonly #label: string;

  constructor(usb: UsbHandle, stick: Stick, label: string) {
    this.model = stick.model;
    this.#usb = usb;
    this.#stick = stick;
    this.#label = label;
  }

  async receive(asked: RadioSettings, sink: LiveSink, signal: AbortSignal): Promise<void> {
    const [stick, model] = [this.#stick, MODELS[this.model]];
    const settings = resolveRtlSettings(
      { ...asked, biasTee: asked.biasTee ?? stick.isBiasTeeForced },
      model,
      this.#label,
    );
    const { offsetHz, sweep } = settings;
    // One crystal clocks the tuner and the converter, so its error scales every frequency alike.
    const crystalRatio = 1 + settings.ppm / 1e6;
    const tune = async (antennaHz: number): Promise<number> =>
      Math.round((await stick.tune((antennaHz + offsetHz) / crystalRatio)) * crystalRatio - offsetHz);

    const nominalRateHz = await stick.configure({ ...settings, sampleRateHz: settings.sampleRateHz / crystalRatio });
    const sampleRateHz = Number((nominalRateHz * crystalRatio).toFixed(3));
    const tuning = { ...onPath(settings, model), sampleRateHz };

    if (sweep) {
      const plan = planHops(sweep, settings.sampleRateHz);
      const settlingBytes = bytesFor(SETTLING_SECONDS, sampleRateHz);
      const visit = async (askedHz: number): Promise<Visit> => {
        const centerHz = await tune(askedHz);
        await stick.flush();
        const bytes = await readOnce(this.#usb, settlingBytes + plan.samplesPerHop * BYTES_PER_SAMPLE, signal);
        return { centerHz, bytes: bytes.subarray(settlingBytes) };
      };
      await requireOneHop(plan, tune);
      sink.begin({ format: 'cu8', startMs: 'live', tuning });
      return sweepInSteps({ ...plan, passband: FIR_PASSBAND }, sampleRateHz, visit, sink, signal);
    }

    const centerHz = Math.max(0, await tune(settings.centerHz));
    await stick.flush();
    sink.begin({ format: 'cu8', startMs: 'live', tuning: { ...tuning, centerHz } });
    const feed = new DwellFeed({ sampleRateHz, settlingSeconds: SETTLING_SECONDS, countsOverruns: false }, sink);
    const shape = { transfers: TRANSFERS, transferBytes: bytesFor(TRANSFER_SECONDS, sampleRateHz) };
    for await (const block of readBlocks(this.#usb, shape, signal)) feed.take(block);
  }

  async close(): Promise<void> {
    await this.#stick.close().catch(() => undefined);
    await this.#usb.close();
  }
}
