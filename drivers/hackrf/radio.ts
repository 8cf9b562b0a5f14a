import { UsageError } from '../../core/errors.ts';
import type { RadioSettings } from '../../core/model/radio-settings.ts';
import { steadySeconds } from '../radio/loss-clock.ts';
import type { LiveSink, Radio } from '../radio/radio.ts';
import { readBlocks } from '../usb/bulk-queue.ts';
import type { UsbHandle } from '../usb/device.ts';
import { DwellFeed } from '../usb/dwell-feed.ts';
import { Board } from './board.ts';
import { OverrunLedger } from './overruns.ts';
import { resolveHackRfSettings, type HackRfModel, type HackRfSettings } from './settings.ts';
import { planFirmwareSweep, SWEEP_BLOCK_BYTES, SweepReader } from './sweep.ts';

const BYTES_PER_SAMPLE = 2;
/** That is 180 ms at 20 MS/s, and lets two boards share the 16 MiB that Linux allows for USB transfers. */
const MAX_QUEUE = { transfers: 28, transferBytes: 262_144 };
const TRANSFER_SECONDS = 15e-3;
const SETTLING_SECONDS = 2e-3;
const OVERRUN_POLL_SECONDS = 0.25;

/** Slower rates get shorter transfers, so that samples never wait long in one. */
function queueFor(sampleRateHz: number): typeof MAX_QUEUE {
  const blocks = Math.ceil((TRANSFER_SECONDS * sampleRateHz * BYTES_PER_SAMPLE) / SWEEP_BLOCK_BYTES);
  return { ...MAX_QUEUE, transferBytes: Math.min(MAX_QUEUE.transferBytes, blocks * SWEEP_BLOCK_BYTES) };
}

/** A HackRF, as a receiver. */
export class HackRf implements Radio {
  readonly model: HackRfModel;
  readonly #usb: UsbHandle;
  readonly #board: Board;
  readonly #label: string;

  constructor(usb: UsbHandle, model: HackRfModel, label: string) {
    this.#usb = usb;
    this.#board = new Board(usb);
    this.model = model;
    this.#label = label;
  }

  async receive(asked: RadioSettings, sink: LiveSink, signal: AbortSignal): Promise<void> {
    const board = this.#board;
    const settings = resolveHackRfSettings(asked, this.model, this.#label);
    const { ppm, offsetHz, sweep } = settings;
    if (sweep && !board.supports('sweep')) {
      throw new UsageError('old-firmware', `${this.#label}: sweeps need firmware 2021.03.1 or later. Update it.`);
    }
    // The board has no correction of its own, so it is asked for slightly wrong values.
    const crystalRatio = 1 / (1 - ppm / 1e6);
    const nominalRateHz = ppm === 0 ? settings.sampleRateHz : Math.round(settings.sampleRateHz / crystalRatio);

    // It may still be streaming, for the last tuning or for a program that crashed.
    await board.setMode('off');
    const sampleRateHz = Number(((await board.setSampleRate(nominalRateHz)) * crystalRatio).toFixed(3));
    await board.setBasebandFilter(settings.basebandFilterHz);
    await board.clearTrigger();
    if (!sweep) await board.setFrequency(Math.round((settings.centerHz + offsetHz) / crystalRatio));
    await this.#setFrontEnd(settings);
    const plan = sweep && planFirmwareSweep(sweep, settings, crystalRatio);
    if (plan) await board.setSweep(plan);
    await board.setMode(plan ? 'sweep' : 'receive');
    const { basebandFilterHz, ...unfiltered } = settings;
    const tuning = { ...(this.model === 'Pro' ? unfiltered : settings), sampleRateHz };
    sink.begin({ format: 'cs8', startMs: 'live', tuning });
    if (!plan) return this.#dwell(sampleRateHz, sink, signal);

    // After each block the firmware lets two more pass while it retunes; the Pro, one.
    const hopSeconds = ((this.model === 'Pro' ? 2 : 3) * SWEEP_BLOCK_BYTES) / BYTES_PER_SAMPLE / sampleRateHz;
    const reader = new SweepReader({ plan, crystalRatio, offsetHz, hopSeconds }, sink);
    const startedAt = steadySeconds();
    for await (const { bytes } of readBlocks(this.#usb, queueFor(sampleRateHz), signal)) {
      reader.read(bytes, steadySeconds() - startedAt);
    }
  }

  async #setFrontEnd({ amplifier, biasTee, lnaDb, vgaDb }: HackRfSettings): Promise<void> {
    await this.#board.setAmplifier(amplifier);
    if (this.model !== 'unpowered') await this.#board.setAntennaPower(biasTee);
    await this.#board.setGain('vgaGain', vgaDb);
    await this.#board.setGain('lnaGain', lnaDb);
  }

  async #dwell(sampleRateHz: number, sink: LiveSink, signal: AbortSignal): Promise<void> {
    const countsOverruns = this.#board.supports('overruns');
    const feed = new DwellFeed({ sampleRateHz, settlingSeconds: SETTLING_SECONDS, countsOverruns }, sink);
    const ledger = new OverrunLedger();
    let polledAt: number | null = null;
    for await (const block of readBlocks(this.#usb, queueFor(sampleRateHz), signal)) {
      const lost = feed.take(block);
      if (lost > 0) ledger.noteGap(lost);
      if (!countsOverruns || steadySeconds() - (polledAt ?? -Infinity) < OVERRUN_POLL_SECONDS) continue;
      const reading = await this.#board.readOverruns();
      if (polledAt === null) ledger.startFrom(reading);
      polledAt = steadySeconds();
      feed.lose(ledger.settle(reading));
    }
  }

  async close(): Promise<void> {
    await this.#board.setMode('off').catch(() => undefined);
    if (this.model !== 'unpowered') await this.#board.setAntennaPower(false).catch(() => undefined);
    await this.#usb.close();
  }
}
