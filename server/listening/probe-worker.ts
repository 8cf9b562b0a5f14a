// The entry point of the thread that runs a receiver's listeners and zooms. A null request only asks whether it is ready.
import { parentPort } from 'node:worker_threads';
import { Demodulator } from '../../core/listening/demodulator.ts';
import { FloorGauge } from '../../core/listening/floor-gauge.ts';
import { ZoomAnalyser } from '../../core/listening/zoom-analyser.ts';
import { passbandOf } from '../../core/model/audio.ts';
import { SAMPLE_FORMATS } from '../../core/model/sample-format.ts';
import type { Plan } from '../../core/plan/cell.ts';
import { collectGarbageSoon } from '../garbage.ts';
import { copyBytes, Ring } from '../pipeline/ring.ts';
import type { ProbeJob, ProbeOutput, ProbeReply, ProbeSpec } from './protocol.ts';
import { yieldCpu } from './yield-cpu.ts';

type Feed = (bytes: Uint8Array, job: ProbeJob, floorDb: number | null) => void;

let basis: { plan: Plan; ring: Ring } | undefined;
let feeds = new Map<number, Feed>();
let copy = new Uint8Array();
let reply: ProbeReply = [];

function open(spec: ProbeSpec, plan: Plan, emit: (output: ProbeOutput) => void): Feed {
  if (spec.kind === 'audio') {
    // Sound goes straight on over a gap: a click is better than a pause to fill the filters again.
    const demodulator = new Demodulator(spec.settings, plan.format, plan.tuning);
    const gauge = new FloorGauge(passbandOf(spec.settings), plan);
    return (bytes, _job, floorDb) => {
      // After a retune there is no Measurement for a whole window, which may be long.
      if (floorDb === null) gauge.add(bytes);
      demodulator.floorDb = floorDb ?? gauge.floorDb;
      const samples = demodulator.push(bytes);
      if (samples.length > 0) emit({ type: 'sound', samples, level: demodulator.level });
    };
  }
  const analyser = new ZoomAnalyser(spec.request, plan, {
    frame: spec.wantsFrames ? (frame) => emit({ type: 'frame', frame }) : undefined,
    zoom: (zoom) => emit({ type: 'zoom', zoom }),
  });
  return (bytes, { afterGap, startMs }) => {
    if (afterGap) analyser.interrupt();
    analyser.push(bytes, bytes.length / SAMPLE_FORMATS[plan.format].bytesPerSample, startMs);
  };
}

function run(job: ProbeJob): void {
  if (job.basis) {
    basis = { plan: job.basis.plan, ring: new Ring(job.basis.ring) };
    if (feeds.size > 0) collectGarbageSoon();
    feeds.clear();
  }
  if (!basis) throw new Error('The first job brought no plan.');
  if (copy.length < job.byteCount) copy = new Uint8Array(2 * job.byteCount);
  const [first, second] = basis.ring.spanAt(job.position, job.byteCount);
  copyBytes(first, copy);
  copyBytes(second, copy.subarray(first.length));

  const known = feeds;
  feeds = new Map();
  for (const { id, spec, floorDb } of job.probes) {
    const feed = known.get(id) ?? open(spec, basis.plan, (output) => reply.push([id, output]));
    feeds.set(id, feed);
    feed(copy.subarray(0, job.byteCount), job, floorDb);
  }
  if ([...known.keys()].some((id) => !feeds.has(id))) collectGarbageSoon();
}

yieldCpu();
parentPort?.on('message', (job: ProbeJob | null) => {
  reply = [];
  if (job) run(job);
  parentPort?.postMessage(reply);
});
