import { withoutDetail } from '../../core/emitters/register/describe.ts';
import type { Register } from '../../core/emitters/register/register.ts';
import { significanceOf } from '../../core/emitters/register/roster.ts';
import { UsageError } from '../../core/errors.ts';
import type { EmitterDetail, Picture } from '../../core/model/emitter.ts';
import type { DetectedEvent } from '../../core/model/event.ts';
import type { Frame } from '../../core/model/frame.ts';
import type { Measurement } from '../../core/model/measurement.ts';
import { checkWritable, writeHtmlReport } from '../report/page.ts';
import { FrameThinner } from './frame-thinner.ts';
import { writeNote } from './output.ts';
import { describeEmitters, describeEvents, describeWindow, WINDOW_HEADING, windowRow } from './summary.ts';

const SUMMARY_EVENTS = 20;
const SUMMARY_EMITTERS = 30;
const REPORT_EMITTERS = 500;
const SORTED_EVENTS = 50_000;
const REPORT_EVENTS = 5000;
const REPORT_BINS = 2 ** 19;

type EndedEvent = DetectedEvent & { unit: Measurement['unit']; emitter: string | null; picture?: Picture };
type Print = (text: string) => void;

/** One form of the results of `analyze`. Each holds a bounded amount, however long the recording is. */
export interface AnalysisOutput {
  window?: (measurement: Measurement) => void;
  event?: (event: EndedEvent) => void;
  frame?: (frame: Omit<Frame, 'sequence'>) => void;
  finish?: () => void | Promise<void>;
}

const byStart = (a: DetectedEvent, b: DetectedEvent): number => a.offsetSeconds - b.offsetSeconds || a.lowHz - b.lowHz;

class StrongestEvents {
  total = 0;
  readonly #limit: number;
  #events: EndedEvent[] = [];

  constructor(limit: number) {
    this.#limit = limit;
  }

  add(event: EndedEvent): void {
    this.total++;
    if (this.#events.push(event) >= 2 * this.#limit) this.#events = this.inOrder();
  }

  inOrder(): EndedEvent[] {
    const byPeak = this.#events.toSorted((a, b) => b.peakDb - a.peakDb);
    return byPeak.slice(0, this.#limit).sort(byStart);
  }
}

/** The most significant, in order of frequency. */
function chiefEmitters(emitters: Register, limit: number): EmitterDetail[] {
  const ranked = emitters.listed().sort((a, b) => significanceOf(b.record, null) - significanceOf(a.record, null));
  return ranked
    .slice(0, limit)
    .map((entry) => emitters.describe(entry))
    .sort((a, b) => a.centerHz - b.centerHz);
}

/** An event's emitter may since have become a part of another, or have been found to be an artefact. */
function withPresentEmitter(event: EndedEvent, emitters: Register): EndedEvent {
  return { ...event, emitter: emitters.roster.get(event.emitter ?? '')?.record.id ?? null };
}

export function emittersOutput(print: Print, emitters: Register): AnalysisOutput {
  return {
    event: () => undefined,
    finish() {
      for (const emitter of chiefEmitters(emitters, Infinity)) print(`${JSON.stringify(withoutDetail(emitter))}\n`);
    },
  };
}

export function jsonOutput(print: Print): AnalysisOutput {
  return { window: (measurement) => print(`${JSON.stringify(measurement)}\n`) };
}

/** Events come as they end. Those of a file are held back and put in order of their start; a pipe's cannot wait. */
export function eventsOutput(print: Print, isPipe: boolean, emitters: Register): AnalysisOutput {
  const held: EndedEvent[] = [];
  const release = (count: number): void => {
    const released = held
      .sort(byStart)
      .splice(0, count)
      .map((event) => withPresentEmitter(event, emitters));
    print(released.map(({ sequence, open, ...event }) => `${JSON.stringify(event)}\n`).join(''));
  };
  return {
    event({ picture, ...event }) {
      held.push(event);
      if (isPipe || held.length >= SORTED_EVENTS) release(SORTED_EVENTS / 2);
    },
    finish: () => release(held.length),
  };
}

/** A whole recording is described in full, after its emitters. Windows of a set length get a row each, as they come. */
export function summaryOutput(print: Print, heading: string, isWindowed: boolean, emitters: Register): AnalysisOutput {
  const events = new StrongestEvents(SUMMARY_EVENTS);
  let [opening, windows] = [isWindowed ? heading + WINDOW_HEADING : heading, ''];
  return {
    window(measurement) {
      if (!isWindowed) return void (windows += describeWindow(measurement));
      print(opening + windowRow(measurement));
      opening = '';
    },
    event: (event) => events.add(event),
    finish() {
      const listed = describeEmitters(chiefEmitters(emitters, SUMMARY_EMITTERS), emitters.listed().length);
      print((isWindowed ? '\n' : opening) + listed + windows + describeEvents(events.inOrder(), events.total));
    },
  };
}

export function htmlOutput(path: string, title: string, emitters: Register): AnalysisOutput {
  checkWritable(path);
  const measurements: Measurement[] = [];
  const events = new StrongestEvents(REPORT_EVENTS);
  const frames = new FrameThinner();
  let binCount = 0;
  return {
    window(measurement) {
      // A window's other figures weigh about as much as a spectrum of 256 bins.
      binCount += Math.max(256, measurement.spectrum.db.length, measurement.channels.length);
      if (binCount > REPORT_BINS) {
        const message = `A report holds up to ${measurements.length} such windows. Choose a longer --window, or --json.`;
        throw new UsageError('report-too-large', message);
      }
      measurements.push(measurement);
    },
    event: (event) => events.add(event),
    frame: (frame) => frames.add(frame),
    async finish() {
      await writeHtmlReport(path, {
        title,
        measurements,
        emitters: chiefEmitters(emitters, REPORT_EMITTERS),
        events: events.inOrder().map((event) => withPresentEmitter(event, emitters)),
        frames: frames.result(),
      });
      if (events.total > REPORT_EVENTS)
        writeNote(`the report has the ${REPORT_EVENTS} strongest of ${events.total} events`);
      writeNote(`wrote ${path}`);
    },
  };
}
