import type { FastifyPluginCallbackZod } from 'fastify-type-provider-zod';
import { z } from 'zod';
import { pictureSchema } from '../../../core/model/emitter.ts';
import { eventSchema, type SpectrumEvent } from '../../../core/model/event.ts';
import { type EventPage, eventPageSchema } from '../../../core/model/history.ts';
import { findEmitter } from '../../emitters/list-emitters.ts';
import type { EventQuery, History } from '../../history/history.ts';
import { eventTable, toCsv } from '../../history/query/csv.ts';
import type { Receiver } from '../../receiver/receiver.ts';
import { HttpError } from '../errors.ts';
import { hertzParameter, rangeShape, resolveRange } from '../range-query.ts';
import { jsonOrCsv, sendCsv } from '../send-report.ts';

const MOST_EVENTS = 1000;

const querystring = z.strictObject({
  ...rangeShape,
  receiver: z.string().optional(),
  lowHz: hertzParameter.optional().describe('Only events that reach above this, such as 433M.'),
  highHz: hertzParameter.optional().describe('Only events that reach below this.'),
  minSnrDb: z.coerce.number().optional(),
  tag: z.string().regex(/^\S+$/, 'must be one word').optional().describe('Such as over-mask.'),
  artefacts: z.enum(['show', 'hide']).default('show').describe('Those tagged likely-image or by-product.'),
  emitter: z.string().regex(/^\S+$/, 'must be one word').optional().describe("An emitter's id."),
  limit: z.coerce.number().int().min(1).max(MOST_EVENTS).default(100).describe('The most events in a page.'),
});

interface Options {
  history: History;
  receivers: readonly Receiver[];
}

export const eventRoutes: FastifyPluginCallbackZod<Options> = (app, { history, receivers }, done) => {
  const tags = ['history'];

  /** An event is stored with the emitter that it had then, which may since have become a part of another. */
  async function find({ emitter, ...query }: EventQuery & { emitter?: string }): Promise<EventPage> {
    const recordOf = (id: string | null | undefined) => (id ? findEmitter(receivers, id)?.entry.record : undefined);
    const { id = emitter, aliases = [] } = recordOf(emitter) ?? {};
    const page = await history.events({ ...query, emitters: id === undefined ? undefined : [id, ...aliases] });
    const update = (event: SpectrumEvent): SpectrumEvent => ({
      ...event,
      emitter: recordOf(event.emitter)?.id ?? event.emitter,
    });
    return { ...page, events: page.events.map(update) };
  }

  app.get(
    '/api/v1/events',
    {
      schema: {
        tags,
        summary: 'Events, the latest first',
        description: 'Those that overlap the range, which by default is all time.',
        querystring,
        response: { 200: jsonOrCsv(eventPageSchema) },
      },
    },
    ({ query: { from, to, format, ...rest } }, reply) => {
      if (from !== undefined && to !== undefined) resolveRange({ from, to }, 0);
      const query = { ...rest, fromMs: from, toMs: to };
      if (format === 'json') return find(query);
      return sendCsv(reply, 'events', async (cursor) => {
        const { events, next } = await find({ ...query, limit: MOST_EVENTS, cursor });
        return { body: toCsv(eventTable(events), cursor === undefined), next };
      });
    },
  );

  app.get(
    '/api/v1/events/:id',
    { schema: { tags, summary: 'One event', params: z.object({ id: z.string() }), response: { 200: eventSchema } } },
    async ({ params: { id } }) => {
      const event = (await find({ id, limit: 1 })).events.at(0);
      if (event) return event;
      throw new HttpError(404, 'unknown-event', `No event has the id ${JSON.stringify(id)}. It may have expired.`);
    },
  );

  app.get(
    '/api/v1/events/:id/picture',
    {
      schema: {
        tags,
        summary: 'A spectrogram of a recent event',
        params: z.object({ id: z.string() }),
        response: { 200: pictureSchema },
      },
    },
    ({ params: { id } }) => {
      const picture = receivers.map((receiver) => receiver.pictureOf(id)).find(Boolean);
      if (picture) return picture;
      throw new HttpError(
        404,
        'no-picture',
        'That event has no picture. Only the last 1,000 events of a receiver do, and up to 10 a second.',
      );
    },
  );

  done();
};
