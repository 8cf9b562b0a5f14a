import type { RadioSettings } from '../../core/model/radio-settings.ts';
import { planHops } from '../../core/plan/hops.ts';
import type { LiveSink, Radio } from '../radio/radio.ts';
import { sweepInSteps, type Visit } from '../radio/stepped-sweep.ts';
import { readBlocks, readOnce } from '../usb/bulk-queue.ts';
import type { UsbHandle } from '../usb/device.ts';
import { DwellFeed } from '../usb/dwell-feed.ts';
import { resolveRtlSettings } from './settings.ts';
import { Stick, type SupportedTuner } from './stick.ts';
import { TUNERS } from './tuners.ts';
import { rethrowUsbFault } from './web-usb.ts';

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

/** An RTL2832U stick with an R820T tuner, or a Blog V4. */
export class RtlSdr implements Radio {
  readonly #usb: UsbHandle;
  readonly #stick: Stick;
  readonly #label: string;

  private constructor(usb: UsbHandle, stick: Stick, label: string) {
    this.#usb = usb;
    this.#stick = stick;
    this.#label = label;
  }

  /** Takes over a claimed handle, unless it fails. */
  static async open(usb: UsbHandle, label: string): Promise<RtlSdr> {
    return new RtlSdr(usb, await Stick.open(usb).catch(rethrowUsbFault), label);
  }

  get model(): SupportedTuner {
    return this.#stick.tuner;
  }

  receive(asked: RadioSettings, sink: LiveSink, signal: AbortSignal): Promise<void> {
    return this.#receive(asked, sink, signal).catch(rethrowUsbFault);
  }

  async #receive(asked: RadioSettings, sink: LiveSink, signal: AbortSignal): Promise<void> {
    const stick = this.#stick;
    const settings = resolveRtlSettings(asked, TUNERS[stick.tuner], this.#label);
    const { offsetHz, sweep } = settings;
    // One crystal clocks the tuner and the converter, so its error scales every frequency alike.
    const crystalRatio = 1 + settings.ppm / 1e6;
    const tune = async (antennaHz: number): Promise<number> =>
      Math.round((await stick.tune((antennaHz + offsetHz) / crystalRatio)) * crystalRatio - offsetHz);

    const nominalRateHz = await stick.setSampleRate(settings.sampleRateHz / crystalRatio);
    const sampleRateHz = Number((nominalRateHz * crystalRatio).toFixed(3));
    await stick.setGain(settings.gainDb);
    await stick.setBiasTee(settings.biasTee);
    stick.setDirectSampling(settings.directSampling);

    if (sweep) {
      const plan = planHops(sweep, settings.sampleRateHz);
      const settlingBytes = bytesFor(SETTLING_SECONDS, sampleRateHz);
      const visit = async (askedHz: number): Promise<Visit> => {
        const centerHz = await tune(askedHz);
        await stick.flush();
        const bytes = await readOnce(this.#usb, settlingBytes + plan.samplesPerHop * BYTES_PER_SAMPLE, signal);
        return { centerHz, bytes: bytes.subarray(settlingBytes) };
      };
      // A tuner that cannot lock at all fails here, before the receiver counts as running.
      await tune(plan.centersHz[0]);
      sink.begin({ format: 'cu8', startMs: 'live', tuning: { ...settings, sampleRateHz } });
      return sweepInSteps(plan, sampleRateHz, visit, sink, signal);
    }

    const centerHz = Math.max(0, await tune(settings.centerHz));
    const path = stick.isDirect
      ? { gainDb: settings.gainDb === 'auto' ? settings.gainDb : 0 }
      : { directSampling: 'off' as const };
    await stick.flush();
    sink.begin({ format: 'cu8', startMs: 'live', tuning: { ...settings, ...path, centerHz, sampleRateHz } });
    const feed = new DwellFeed({ sampleRateHz, settlingSeconds: SETTLING_SECONDS, countsOverruns: false }, sink);
    const shape = { transfers: TRANSFERS, transferBytes: bytesFor(TRANSFER_SECONDS, sampleRateHz) };
    for await (const block of readBlocks(this.#usb, shape, signal)) feed.take(block);
  }

  async close(): Promise<void> {
    await this.#stick.close().catch(() => undefined);
    await this.#usb.close();
  }
}
