import { isArtefact } from '../../core/model/artefacts.ts';
import type { SpectrumEvent } from '../../core/model/event.ts';
import type { RecorderSettings } from '../../core/model/recording.ts';

type TriggerSettings = RecorderSettings['trigger'];

const HOUR_MS = 3_600_000;

/** An artefact is recorded only if its own tag is asked for. */
export function isWorthRecording(event: SpectrumEvent, { enabled, minSnrDb, ranges, tags }: TriggerSettings): boolean {
  return (
    enabled &&
    (!isArtefact(event) || isArtefact({ tags: tags.filter((tag) => event.tags.includes(tag)) })) &&
    event.snrDb >= minSnrDb &&
    (ranges.length === 0 || ranges.some(({ lowHz, highHz }) => event.lowHz < highHz && event.highHz > lowHz)) &&
    (tags.length === 0 || tags.some((tag) => event.tags.includes(tag)))
  );
}

/** Allows so many in any hour, on a clock that never jumps. */
export class HourlyLimit {
  readonly #most: number;
  #timesMs: number[] = [];

  constructor(most: number) {
    this.#most = most;
  }

  admit(nowMs = performance.now()): boolean {
    this.#timesMs = this.#timesMs.filter((timeMs) => nowMs - timeMs < HOUR_MS);
    if (this.#timesMs.length >= this.#most) return false;
    this.#timesMs.push(nowMs);
    return true;
  }
}
