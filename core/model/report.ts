import type { EmitterDetail, Picture } from './emitter.ts';
import type { DetectedEvent } from './event.ts';
import type { Measurement } from './measurement.ts';

/** What an HTML report carries inside itself. */
export interface ReportData {
  title: string;
  measurements: Measurement[];
  emitters?: EmitterDetail[];
  events: (DetectedEvent & { emitter?: string | null; picture?: Picture })[];
  /** Display frames in order, each encoded and in base64. Their `startMs` counts from the start of the recording. */
  frames: string[];
}
