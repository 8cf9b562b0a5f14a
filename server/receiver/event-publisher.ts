import type { Look } from '../../core/emitters/observation.ts';
import type { Register } from '../../core/emitters/register/register.ts';
import type { Picture } from '../../core/model/emitter.ts';
import type { DetectedEvent, SpectrumEvent } from '../../core/model/event.ts';
import { newEventId } from './event-id.ts';

const MOST_PICTURES = 1000;

/** Gives the detector's events their ids and their emitters, and remembers the open ones and the latest pictures. */
export class EventPublisher {
  /** By the detector's sequence number. */
  readonly open = new Map<number, SpectrumEvent>();
  /** By the event's id, the oldest first. */
  readonly pictures = new Map<string, Picture>();
  readonly #receiver: string;
  readonly #emitters: Register;

  constructor(receiver: string, emitters: Register) {
    this.#receiver = receiver;
    this.#emitters = emitters;
  }

  publish(
    { sequence, body, ...found }: DetectedEvent & Pick<SpectrumEvent, 'unit'>,
    look?: Look,
  ): [event: SpectrumEvent, isNew: boolean] {
    const id = this.open.get(sequence)?.id;
    const emitter = this.#emitters.hear(sequence, { body, ...found }, look);
    const event = { id: id ?? newEventId(), receiver: this.#receiver, ...found, emitter };
    if (event.open) this.open.set(sequence, event);
    else this.open.delete(sequence);
    if (look?.picture) this.pictures.set(event.id, look.picture);
    for (const oldest of this.pictures.keys()) {
      if (this.pictures.size <= MOST_PICTURES) break;
      this.pictures.delete(oldest);
    }
    return [event, id === undefined];
  }
}
