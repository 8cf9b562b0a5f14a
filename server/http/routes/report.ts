import type { FastifyPluginCallbackZod } from 'fastify-type-provider-zod';
import { z } from 'zod';
import type { History } from '../../history/history.ts';
import type { Receiver } from '../../receiver/receiver.ts';
import { againstOf, DEFAULT_REPORT_SECONDS, surveyPage } from '../../report/survey-report.ts';
import { receiverParams as params } from '../find-receiver.ts';
import { rangeShape, resolveRange, timeZoneParameter } from '../range-query.ts';
import { requireHistoryOf } from '../send-report.ts';

const { from, to } = rangeShape;
const querystring = z.strictObject({
  from,
  to,
  againstFrom: from.describe('The start of a period to compare with.'),
  againstTo: to.describe('Its end. With only one of the two, it is as long as the first.'),
  timeZone: timeZoneParameter,
});

interface Options {
  history: History;
  receivers: readonly Receiver[];
}

export const reportRoutes: FastifyPluginCallbackZod<Options> = (app, { history, receivers }, done) => {
  app.get(
    '/api/v1/receivers/:name/report',
    {
      schema: {
        tags: ['history'],
        summary: 'A report of a range of history, as one page that needs no other file',
        description: 'By default of the last week.',
        params,
        querystring,
        response: { 200: { description: 'The page.', content: { 'text/html': { schema: z.string() } } } },
      },
    },
    async ({ params: { name: receiver }, query }, reply) => {
      await requireHistoryOf(history, receiver);
      const range = resolveRange(query, DEFAULT_REPORT_SECONDS);
      const survey = await history.survey({
        receiver,
        ...range,
        timeZone: query.timeZone,
        against: againstOf(range, query),
      });
      const { html, policy } = await surveyPage(survey, receivers.find(({ name }) => name === receiver)?.emitters);
      return reply
        .type('text/html; charset=utf-8')
        .header('content-security-policy', `${policy}; frame-ancestors 'none'`)
        .send(html);
    },
  );

  done();
};
