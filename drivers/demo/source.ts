import { setTimeout as sleep } from 'node:timers/promises';
import { UsageError } from '../../core/errors.ts';
import type { RadioSettings, Tuning } from '../../core/model/radio-settings.ts';
import type { SourceInfo } from '../../core/model/receiver.ts';
import { SAMPLE_FORMATS } from '../../core/model/sample-format.ts';
import { achievedRange } from '../../core/plan/sweep-grid.ts';
import { planHops } from '../../core/plan/hops.ts';
import { formatHz, formatRate } from '../../core/units.ts';
import { Pacer } from '../pacing.ts';
import { steadySeconds } from '../radio/loss-clock.ts';
import { startStream, type LiveSink, type Radio } from '../radio/radio.ts';
import { sweepInSteps, type Visit } from '../radio/stepped-sweep.ts';
import type { Source } from '../source.ts';
import { DEMO_TUNING, demoScene, SceneGenerator, type Scene } from './scene.ts';

const FORMAT = 'cs8';
const BYTES_PER_SAMPLE = SAMPLE_FORMATS[FORMAT].bytesPerSample;
const RETUNE_SECONDS = 2e-3;
/** Bounds how long the daemon's thread is held at a time. */
const CHUNK_SAMPLES = 65_536;

const LIMITS = {
  centerHz: { min: 0, max: 6e9 },
  sampleRateHz: { min: 48e3, max: 20e6 },
  gainDb: { min: 0, max: 60 },
};

const INFO: SourceInfo = {
  kind: 'demo',
  label: 'Demo (simulated)',
  simulated: true,
  adjustable: ['centerHz', 'sampleRateHz', 'gainDb', 'sweep'],
  limits: LIMITS,
};

function checkWithin(key: keyof typeof LIMITS, value: number, noun: string, show: (value: number) => string): void {
  const { min, max } = LIMITS[key];
  if (value >= min && value <= max) return;
  const message = `The demo cannot have a ${noun} of ${show(value)}. Choose from ${show(min)} to ${show(max)}.`;
  throw new UsageError('out-of-range', message);
}

/** Settings that only hardware has are ignored, so that `auto` can fall back to the demo with a radio's settings. */
function tuningFor(settings: RadioSettings): Tuning {
  const { centerHz = DEMO_TUNING.centerHz, sampleRateHz = DEMO_TUNING.sampleRateHz } = settings;
  const { gainDb = DEMO_TUNING.gainDb } = settings;
  checkWithin('centerHz', centerHz, 'frequency', formatHz);
  checkWithin('sampleRateHz', sampleRateHz, 'sample rate', formatRate);
  if (gainDb !== 'auto') checkWithin('gainDb', gainDb, 'gain', (levelDb) => `${levelDb} dB`);
  if (!settings.sweep) return { centerHz, sampleRateHz, gainDb };
  const sweep = achievedRange(settings.sweep, sampleRateHz);
  checkWithin('centerHz', settings.sweep.highHz, 'frequency', formatHz);
  return { centerHz: (sweep.lowHz + sweep.highHz) / 2, sampleRateHz, gainDb, sweep };
}

async function dwell(generator: SceneGenerator, tuning: Tuning, sink: LiveSink, signal: AbortSignal): Promise<void> {
  const buffer = new Uint8Array(CHUNK_SAMPLES * BYTES_PER_SAMPLE);
  const pacer = new Pacer(tuning.sampleRateHz);
  for (;;) {
    const { lostSamples, sampleCount } = await pacer.next(CHUNK_SAMPLES);
    if (signal.aborted) return;
    if (lostSamples > 0) {
      generator.skip(lostSamples);
      sink.skip(lostSamples, 'counted');
    }
    if (sampleCount > 0) sink.offer(generator.fill(buffer.subarray(0, sampleCount * BYTES_PER_SAMPLE)));
  }
}

/** The scene goes on while the radio retunes, so a sweep misses bursts as a real one does. */
function sweeper(generator: SceneGenerator, tuning: Tuning, sampleCount: number): (centerHz: number) => Promise<Visit> {
  const buffer = new Uint8Array(sampleCount * BYTES_PER_SAMPLE);
  const lagSeconds = steadySeconds() - generator.nowSeconds;
  return async (centerHz) => {
    await sleep(1000 * (RETUNE_SECONDS + sampleCount / tuning.sampleRateHz));
    generator.tune({ ...tuning, centerHz });
    const behind = Math.round((steadySeconds() - lagSeconds - generator.nowSeconds) * tuning.sampleRateHz);
    generator.skip(Math.max(0, behind - sampleCount));
    return { centerHz, bytes: generator.fill(buffer) };
  };
}

function demoRadio(scene: Scene): Radio {
  let generator: SceneGenerator | undefined;
  return {
    receive(settings, sink, signal) {
      const tuning = tuningFor(settings);
      generator ??= new SceneGenerator(scene, tuning, FORMAT, scene.nowSeconds);
      generator.tune(tuning);
      sink.begin({ format: FORMAT, tuning, startMs: 'live' });
      if (!tuning.sweep) return dwell(generator, tuning, sink, signal);
      const plan = planHops(tuning.sweep, tuning.sampleRateHz);
      return sweepInSteps(plan, tuning.sampleRateHz, sweeper(generator, tuning, plan.samplesPerHop), sink, signal);
    },
    close: () => Promise.resolve(),
  };
}

/** A simulated radio that plays a scene in real time. Emitters may be added to the scene and removed while it runs. */
export function demoSource(scene: Scene = demoScene()): Source {
  return {
    info: INFO,
    check: (settings) => void tuningFor(settings),
    open: (settings, sink) => startStream(demoRadio(scene), settings, sink),
  };
}
