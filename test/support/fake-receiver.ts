import { EventEmitter } from 'node:events';
import { withoutDetail } from '../../core/emitters/register/describe.ts';
import { Register } from '../../core/emitters/register/register.ts';
import { UsageError } from '../../core/errors.ts';
import { DEFAULT_ANALYSIS } from '../../core/model/analysis-settings.ts';
import { DEFAULT_DETECTION } from '../../core/model/detection-settings.ts';
import { NoiseBaseline } from '../../server/receiver/noise-baseline.ts';

export function fakeFrame({ bins = 1024, ...fields } = {}) {
  const levels = new Float32Array(bins).fill(-100);
  const axes = { sequence: 0, startMs: 0, durationSeconds: 0.04, startHz: 99e6, stepHz: 2e6 / bins };
  return { ...axes, afterGap: false, meanDb: levels, maxDb: levels, ...fields };
}

export function fakeEvent(fields = {}) {
  return {
    id: 'event-1',
    receiver: 'main',
    unit: 'dBFS',
    start: '2026-01-01T00:00:00.000Z',
    offsetSeconds: 0,
    durationSeconds: 0.5,
    lowHz: 100.1e6,
    highHz: 100.11e6,
    peakHz: 100.105e6,
    peakDb: -30,
    snrDb: 25,
    occupiedBandwidthHz: 9e3,
    open: false,
    tags: [],
    emitter: null,
    ...fields,
  };
}

/** A Receiver with no source and no workers: it emits what the test gives it, and records what it is asked to do. */
export class FakeReceiver extends EventEmitter {
  state = 'running';
  reason = null;
  settings = { centerHz: 100e6, sampleRateHz: 2e6, gainDb: 20, ...DEFAULT_ANALYSIS, ...DEFAULT_DETECTION };
  totals = {
    samples: 0,
    droppedSamples: 0,
    inferredDroppedSamples: 0,
    clippedSamples: 0,
    reconnects: 0,
    analysisRestarts: 0,
    ringFill: 0,
    lagSeconds: 0,
  };
  noiseBaseline = new NoiseBaseline();
  warnings = [];
  current = null;
  open = [];
  calls = [];

  constructor(name = 'main') {
    super();
    this.name = name;
    let count = 0;
    this.emitters = new Register({
      receiver: name,
      learnSeconds: 60,
      newId: () => `${name}-${++count}`,
      channels: () => this.settings.channels,
      onListed: (entry) => this.emit('emitter', withoutDetail(this.emitters.describe(entry))),
    });
  }

  status() {
    const source = { kind: 'demo', label: 'Fake', simulated: true, adjustable: ['centerHz', 'gainDb'], limits: {} };
    return {
      name: this.name,
      state: this.state,
      reason: this.reason,
      source,
      settings: this.settings,
      maskLearnedWith: null,
      warnings: this.warnings,
    };
  }

  async analysed() {}

  counters() {
    return { ...this.totals };
  }

  latest() {
    return this.current;
  }

  openEvents() {
    return this.open;
  }

  pictureOf() {}

  async update(patch) {
    if (patch.centerHz > 2e9) throw new UsageError('out-of-range', 'This radio tunes up to 2 GHz.');
    this.calls.push(['update', patch]);
    this.settings = { ...this.settings, ...patch };
    this.emit('status', this.status());
    return this.status();
  }

  resetTotals() {
    this.calls.push(['resetTotals']);
  }

  learnMask(seconds) {
    this.calls.push(['learnMask', seconds]);
  }

  tap() {
    return () => {};
  }

  /** Closes a window. `calibrated` is its twin in dBm, if it has one. */
  measure(window, calibrated = window.measurement) {
    this.current = { measurement: calibrated, window };
    this.totals.samples += window.measurement.samples;
    this.noiseBaseline.add(window.measurement, window.plan.tuning);
    this.emit('measurement', calibrated, window);
  }

  goDown(reason = 'The radio was unplugged.') {
    Object.assign(this, { state: 'down', reason, current: null });
    this.emit('status', this.status());
  }
}
