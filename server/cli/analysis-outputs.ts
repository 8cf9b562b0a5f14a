import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { UsageError } from '../../core/errors.ts';
import type { DetectedEvent } from '../../core/model/event.ts';
import type { Frame } from '../../core/model/frame.ts';
import type { Measurement } from '../../core/model/measurement.ts';
import { FrameThinner } from './frame-thinner.ts';
import { writeNote } from './output.ts';
import { describeEvents, describeWindow, WINDOW_HEADING, windowRow } from './summary.ts';

const SUMMARY_EVENTS = 20;
const SORTED_EVENTS = 50_000;
const REPORT_EVENTS = 5000;
const REPORT_BINS = 2 ** 19;

type EndedEvent = DetectedEvent & { unit: Measurement['unit'] };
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

export function jsonOutput(print: Print): AnalysisOutput {
  return { window: (measurement) => print(`${JSON.stringify(measurement)}\n`) };
}

/** Events come as they end. Those of a file are held back and put in order of their start; a pipe's cannot wait. */
export function eventsOutput(print: Print, isPipe: boolean): AnalysisOutput {
  const held: EndedEvent[] = [];
  const release = (count: number): void => {
    const released = held.sort(byStart).splice(0, count);
    print(released.map(({ sequence, open, ...event }) => `${JSON.stringify(event)}\n`).join(''));
  };
  return {
    event(event) {
      held.push(event);
      if (isPipe || held.length >= SORTED_EVENTS) release(SORTED_EVENTS / 2);
    },
    finish: () => release(held.length),
  };
}

/** A whole recording is described in full. Windows of a set length get a row each. */
export function summaryOutput(print: Print, heading: string, isWindowed: boolean): AnalysisOutput {
  const events = new StrongestEvents(SUMMARY_EVENTS);
  let opening = isWindowed ? heading + WINDOW_HEADING : heading;
  return {
    window(measurement) {
      print(opening + (isWindowed ? windowRow(measurement) : describeWindow(measurement)));
      opening = '';
    },
    event: (event) => events.add(event),
    finish: () => print((isWindowed ? '\n' : '') + describeEvents(events.inOrder(), events.total)),
  };
}

export function htmlOutput(path: string, title: string): AnalysisOutput {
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
      const { writeHtmlReport } = await import('./report.ts');
      await writeHtmlReport(path, { title, measurements, events: events.inOrder(), frames: frames.result() });
      if (events.total > REPORT_EVENTS)
        writeNote(`the report has the ${REPORT_EVENTS} strongest of ${events.total} events`);
      writeNote(`wrote ${path}`);
    },
  };
}

/** Before the analysis, which may take long. */
function checkWritable(path: string): void {
  const exists = existsSync(path);
  // "analyze --html a.cu8 b.cu8" must not cost anyone a recording.
  if (exists && !/\.html?$/i.test(path) && (statSync(path).size > 0 || statSync(path).isDirectory())) {
    throw new UsageError('cannot-write', `${path} exists, and is not an HTML file. Give --html another name.`);
  }
  try {
    accessSync(exists ? path : dirname(path), constants.W_OK);
  } catch {
    throw new UsageError('cannot-write', `Cannot write ${path}. Give --html a file in a folder that you can write to.`);
  }
}
