import type { FastifyPluginCallbackZod } from 'fastify-type-provider-zod';
import { z } from 'zod';
import { eventSchema } from '../../../core/model/event.ts';
import { eventPageSchema } from '../../../core/model/history.ts';
import type { History } from '../../history/history.ts';
import { eventTable, toCsv } from '../../history/query/csv.ts';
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
  limit: z.coerce.number().int().min(1).max(MOST_EVENTS).default(100).describe('The most events in a page.'),
});

export const eventRoutes: FastifyPluginCallbackZod<{ history: History }> = (app, { history }, done) => {
  const tags = ['history'];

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
      if (format === 'json') return history.events(query);
      return sendCsv(reply, 'events', async (cursor) => {
        const { events, next } = await history.events({ ...query, limit: MOST_EVENTS, cursor });
        return { body: toCsv(eventTable(events), cursor === undefined), next };
      });
    },
  );

  app.get(
    '/api/v1/events/:id',
    { schema: { tags, summary: 'One event', params: z.object({ id: z.string() }), response: { 200: eventSchema } } },
    async ({ params: { id } }) => {
      const event = (await history.events({ id, limit: 1 })).events.at(0);
      if (event) return event;
      throw new HttpError(404, 'unknown-event', `No event has the id ${JSON.stringify(id)}. It may have expired.`);
    },
  );

  done();
};
