import { analyseSamples } from '../../core/analysers/dwell/analyse-samples.ts';
import { makePlan } from '../../core/plan/plan.ts';
import { DEFAULT_ANALYSIS } from '../../core/model/analysis-settings.ts';
import { DEFAULT_DETECTION } from '../../core/model/detection-settings.ts';

/** A plan with default settings, for the whole stream unless `windowSeconds` is given. */
export function planOf({ format = 'cf32', sampleRateHz = 1e6, centerHz = 0, detection = {}, ...analysis } = {}) {
  return makePlan(
    format,
    { centerHz, sampleRateHz },
    { ...DEFAULT_ANALYSIS, windowSeconds: null, ...analysis },
    { ...DEFAULT_DETECTION, ...detection },
  );
}

/** A listener that keeps everything. */
export function collector() {
  const results = { measurements: [], frames: [], events: [] };
  const listener = {
    window: ({ measurement }) => results.measurements.push(measurement),
    frame: (frame) => results.frames.push(frame),
    event: (event) => results.events.push(event),
  };
  return { results, listener };
}

export function analyse(bytes, plan, options = {}) {
  const { results, listener } = collector();
  analyseSamples(bytes, plan, listener, options);
  return results;
}
