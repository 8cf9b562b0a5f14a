import type { FastifyReply } from 'fastify';
import type { FastifyPluginCallbackZod } from 'fastify-type-provider-zod';
import { type ServiceStatus, serviceStatusSchema } from '../../../core/model/service.ts';
import { type Metrics, METRICS_CONTENT_TYPE } from '../../metrics/metrics.ts';
import { VERSION } from '../../version.ts';
import { textResponse } from '../openapi.ts';

interface Options {
  metrics: Metrics;
  storage: () => ServiceStatus['storage'];
  audio: boolean;
}

export const serviceRoutes: FastifyPluginCallbackZod<Options> = (app, { metrics, storage, audio }, done) => {
  const tags = ['service'];
  const startedAt = new Date().toISOString();

  app.get(
    '/api/v1/status',
    { schema: { tags, summary: 'The version and the state of storage', response: { 200: serviceStatusSchema } } },
    () => ({ version: VERSION, startedAt, storage: storage(), audio }),
  );

  app.get(
    '/metrics',
    {
      schema: { tags, summary: 'Metrics', response: { 200: textResponse('text/plain', "Prometheus's text format.") } },
    },
    (_request, reply: FastifyReply) => reply.type(METRICS_CONTENT_TYPE).send(metrics.scrape()),
  );

  done();
};
