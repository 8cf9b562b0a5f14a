import { SdrmonError } from '../../core/errors.ts';
import type { RadioSettings } from '../../core/model/radio-settings.ts';
import { SAMPLE_FORMATS } from '../../core/model/sample-format.ts';
import { planHops } from '../../core/plan/hops.ts';
import { asHz, asRate } from '../radio/limits.ts';
import { steadySeconds } from '../radio/loss-clock.ts';
import type { LiveSink, Radio } from '../radio/radio.ts';
import { requireInBand, sweepInSteps, type Visit } from '../radio/stepped-sweep.ts';
import { FIR_PASSBAND } from '../rtlsdr/fir.ts';
import type { SoapyDevice } from './device.ts';
import { LossLedger } from './losses.ts';
import { BlockReader, type Block } from './reader.ts';
import { bandsOf, resolveSoapySettings, type SoapyModel, type SoapySettings } from './settings.ts';

/** Discarded after each tuning. SoapySDR cannot tell when a synthesiser has settled, so this is generous. */
const SETTLING_SECONDS = 0.02;
/** How long a stopped stream must be silent before it counts as empty. */
const QUIET_SECONDS = { local: 2e-3, remote: 0.1 };

/** Whatever SoapySDR drives. Nothing in its stream marks a retune, so the stream is stopped and emptied for each. */
export class SoapyRadio implements Radio {
  readonly #device: SoapyDevice;
  readonly #model: SoapyModel;
  readonly #label: string;
  readonly #quietSeconds: number;
  #isPowering = false;

  constructor(device: SoapyDevice, model: SoapyModel, label: string, place: keyof typeof QUIET_SECONDS) {
    this.#device = device;
    this.#model = model;
    this.#label = label;
    this.#quietSeconds = QUIET_SECONDS[place];
  }

  async receive(asked: RadioSettings, sink: LiveSink, signal: AbortSignal): Promise<void> {
    const settings = resolveSoapySettings(asked, this.#model, this.#label);
    const { offsetHz, sweep } = settings;
    // Drivers differ in what their own correction reaches, so the radio is asked for slightly wrong frequencies.
    const crystalRatio = 1 + settings.ppm / 1e6;
    const tune = (antennaHz: number): number => {
      requireInBand(antennaHz + offsetHz, bandsOf(this.#model, settings.sampleRateHz));
      const achievedHz = this.#device.set('Frequency', Math.round((antennaHz + offsetHz) / crystalRatio));
      const centerHz = Math.round(achievedHz * crystalRatio - offsetHz);
      if (Math.abs(centerHz - antennaHz) < settings.sampleRateHz / 20) return centerHz;
      throw new SdrmonError(
        'no-lock',
        `asked for ${asHz(antennaHz)}, it tuned to ${asHz(centerHz)}. Try another frequency.`,
      );
    };

    const nominalRateHz = this.#device.set('SampleRate', settings.sampleRateHz);
    if (sweep && Math.abs(nominalRateHz / settings.sampleRateHz - 1) > 0.01) {
      throw new SdrmonError('refused', `it runs at ${asRate(nominalRateHz)} instead. Ask for that rate.`);
    }
    const sampleRateHz = Number((nominalRateHz * crystalRatio).toFixed(3));
    // Some radios' gains depend on the band, so they are tuned first.
    const centerHz = sweep ? settings.centerHz : tune(settings.centerHz);
    const tuning = { ...settings, ...this.#setFrontEnd(settings), centerHz, sampleRateHz };
    const reader = new BlockReader(this.#device, sampleRateHz);
    try {
      sink.begin({ format: reader.format, startMs: 'live', tuning });
      if (sweep) {
        const plan = {
          ...planHops(sweep, settings.sampleRateHz),
          passband: this.#model.rtlTuner ? FIR_PASSBAND : undefined,
        };
        const visit = async (askedHz: number): Promise<Visit> => {
          await reader.stop(this.#quietSeconds);
          return { centerHz: tune(askedHz), bytes: await take(reader, sampleRateHz, plan.samplesPerHop, signal) };
        };
        await sweepInSteps(plan, sampleRateHz, visit, sink, signal);
      } else {
        const ledger = new LossLedger(nominalRateHz);
        for await (const block of settled(reader, sampleRateHz, signal)) {
          const gap = ledger.observe(block, steadySeconds());
          if (gap) sink.skip(gap.sampleCount, gap.certainty);
          sink.offer(block.bytes);
        }
      }
      await reader.stop(this.#quietSeconds);
    } finally {
      reader.close();
    }
  }

  /** Returns what was achieved. The bias tee is left as it is unless asked for: the device's arguments may have set it. */
  #setFrontEnd({ gainDb, basebandFilterHz, biasTee }: SoapySettings): RadioSettings {
    const [device, { hasAutomaticGain, biasTeeKey }] = [this.#device, this.#model];
    const achieved: RadioSettings = {};
    if (basebandFilterHz !== undefined)
      achieved.basebandFilterHz = device.set('Bandwidth', basebandFilterHz) || basebandFilterHz;
    if (hasAutomaticGain) device.setAutomaticGain(gainDb === 'auto');
    if (gainDb !== 'auto') achieved.gainDb = Number(device.set('Gain', gainDb).toFixed(2));
    this.#isPowering = biasTee ?? this.#isPowering;
    if (biasTeeKey && biasTee !== undefined) device.writeSetting(biasTeeKey, String(biasTee));
    return achieved;
  }

  close(isParking = false): Promise<void> {
    try {
      if ((this.#isPowering || isParking) && this.#model.biasTeeKey)
        this.#device.writeSetting(this.#model.biasTeeKey, 'false');
    } catch {
      // It can no longer be reached.
    }
    this.#device.close();
    return Promise.resolve();
  }
}

/** Starts the stream, and yields its blocks from the first that has settled. */
async function* settled(reader: BlockReader, sampleRateHz: number, signal: AbortSignal): AsyncGenerator<Block> {
  reader.start();
  let unsettledSamples = SETTLING_SECONDS * sampleRateHz;
  for (let block; (block = await reader.next(signal));) {
    if (unsettledSamples > 0) unsettledSamples -= block.sampleCount;
    else yield block;
  }
}

/** This many adjoining samples. */
async function take(
  reader: BlockReader,
  sampleRateHz: number,
  sampleCount: number,
  signal: AbortSignal,
): Promise<Uint8Array> {
  const bytes = new Uint8Array(sampleCount * SAMPLE_FORMATS[reader.format].bytesPerSample);
  let filled = 0;
  for await (const block of settled(reader, sampleRateHz, signal)) {
    if (block.isAfterOverflow && filled > 0)
      throw new SdrmonError('overflow', 'it overflows at every hop. Lower the rate.');
    bytes.set(block.bytes.subarray(0, bytes.length - filled), filled);
    if ((filled += block.bytes.length) >= bytes.length) break;
  }
  return bytes;
}
