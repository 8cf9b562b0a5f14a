import type { FastifyPluginCallbackZod } from 'fastify-type-provider-zod';
import { z } from 'zod';
import { hourlyOccupancySchema, occupancyPageSchema } from '../../../core/model/history.ts';
import type { History } from '../../history/history.ts';
import { receiverParams as params } from '../find-receiver.ts';
import { channelParameter, rangeShape, resolveRange, timeZoneParameter } from '../range-query.ts';
import { jsonOrCsv, sendReport } from '../send-report.ts';

const DAY_SECONDS = 86_400;

const querystring = z.strictObject({ ...rangeShape, channel: channelParameter });

export const occupancyRoutes: FastifyPluginCallbackZod<{ history: History }> = (app, { history }, done) => {
  const tags = ['history'];

  app.get(
    '/api/v1/receivers/:name/occupancy',
    {
      schema: {
        tags,
        summary: 'Channel occupancy by 15 minutes',
        description: 'By default of the last day.',
        params,
        querystring,
        response: { 200: jsonOrCsv(occupancyPageSchema) },
      },
    },
    ({ params: { name: receiver }, query }, reply) => {
      const { channel: channels, cursor, format } = query;
      const range = resolveRange(query, DAY_SECONDS);
      return sendReport(reply, history, { kind: 'occupancy', receiver, ...range, channels, cursor, format });
    },
  );

  app.get(
    '/api/v1/receivers/:name/occupancy/hourly',
    {
      schema: {
        tags,
        summary: 'Channel occupancy by hour of the day, and the busy hour',
        description: 'By default over the last week, and over at most 400 days.',
        params,
        querystring: querystring.extend({ timeZone: timeZoneParameter }),
        response: { 200: jsonOrCsv(hourlyOccupancySchema) },
      },
    },
    ({ params: { name: receiver }, query }, reply) => {
      const { channel: channels, timeZone, cursor, format } = query;
      const range = resolveRange(query, 7 * DAY_SECONDS);
      return sendReport(reply, history, { kind: 'hourly', receiver, ...range, timeZone, channels, cursor, format });
    },
  );

  done();
};
