import type { FastifyPluginCallbackZod } from 'fastify-type-provider-zod';
import { z } from 'zod';
import { historyPageSchema, historyStatusSchema, storedLevelsSchema } from '../../../core/model/history.ts';
import type { History } from '../../history/history.ts';
import { PARTS } from '../../history/query/history-point.ts';
import { receiverParams as params } from '../find-receiver.ts';
import { channelParameter, rangeShape, resolveRange, secondsParameter } from '../range-query.ts';
import { jsonOrCsv, sendReport, written } from '../send-report.ts';

const DEFAULT_RANGE_SECONDS = 3600;
const MOST_POINTS = 2000;

const querystring = z.strictObject({
  ...rangeShape,
  step: secondsParameter
    .refine((seconds) => seconds > 0, 'must be longer than 0')
    .optional()
    .describe('Such as 15m. It is rounded up to what is stored. Without it, the range is cut into about 200 or fewer.'),
  include: z
    .string()
    .transform((list) => list.split(',').filter(Boolean))
    .pipe(z.array(z.enum(PARTS)))
    .optional()
    .describe(
      `Any of ${PARTS.join(', ')}, with commas. By default channels and spectrum; in CSV none, and at most one.`,
    ),
  bins: z.coerce.number().int().min(1).max(16_384).default(256).describe('Spectra are joined down to this many bins.'),
  channel: channelParameter,
  limit: z.coerce.number().int().min(1).max(MOST_POINTS).default(1000).describe('The most points in a page.'),
});

export const historyRoutes: FastifyPluginCallbackZod<{ history: History }> = (app, { history }, done) => {
  const tags = ['history'];

  app.get(
    '/api/v1/history',
    { schema: { tags, summary: 'Whether history is being stored', response: { 200: historyStatusSchema } } },
    () => history.status(),
  );

  app.get(
    '/api/v1/receivers/:name/history',
    {
      schema: {
        tags,
        summary: 'Stored results',
        description: 'By default of the last hour. Answers 503 if history is off.',
        params,
        querystring,
        response: { 200: jsonOrCsv(historyPageSchema) },
      },
    },
    ({ params: { name }, query }, reply) =>
      sendReport(reply, history, {
        kind: 'history',
        receiver: name,
        ...resolveRange(query, DEFAULT_RANGE_SECONDS),
        stepMs: query.step === undefined ? undefined : 1000 * query.step,
        include: query.include ?? (query.format === 'csv' ? [] : ['channels', 'spectrum']),
        maxBins: query.bins,
        channels: query.channel,
        limit: query.limit,
        cursor: query.cursor,
        format: query.format,
      }),
  );

  app.get(
    '/api/v1/receivers/:name/levels',
    {
      schema: {
        tags,
        summary: 'The level that each bin exceeded for a share of the time',
        description: 'Over the whole range, by default the last hour.',
        params,
        querystring: querystring.pick({ from: true, to: true, bins: true }),
        response: { 200: written(storedLevelsSchema) },
      },
    },
    ({ params: { name: receiver }, query }, reply) => {
      const range = resolveRange(query, DEFAULT_RANGE_SECONDS);
      return sendReport(reply, history, { kind: 'levels', receiver, ...range, maxBins: query.bins, format: 'json' });
    },
  );

  done();
};
