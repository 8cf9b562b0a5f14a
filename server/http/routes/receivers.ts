import type { FastifyPluginCallbackZod } from 'fastify-type-provider-zod';
import { z } from 'zod';
import { UsageError } from '../../../core/errors.ts';
import { MAX_HOLD_SECONDS } from '../../../core/model/bands.ts';
import { measurementSchema } from '../../../core/model/measurement.ts';
import { receiverStatusSchema, settingsPatchSchema } from '../../../core/model/receiver.ts';
import type { Log } from '../../logging/log.ts';
import type { Receiver } from '../../receiver/receiver.ts';
import { HttpError } from '../errors.ts';
import { findReceiver, receiverParams as params } from '../find-receiver.ts';
import { emptyResponse } from '../openapi.ts';

interface Options {
  receivers: readonly Receiver[];
  log: Log;
}

export const receiverRoutes: FastifyPluginCallbackZod<Options> = (app, { receivers, log }, done) => {
  const tags = ['receivers'];

  app.get(
    '/api/v1/receivers',
    { schema: { tags, summary: 'Every receiver', response: { 200: z.array(receiverStatusSchema) } } },
    () => receivers.map((receiver) => receiver.status()),
  );

  app.get(
    '/api/v1/receivers/:name',
    { schema: { tags, summary: 'One receiver', params, response: { 200: receiverStatusSchema } } },
    (request) => findReceiver(receivers, request.params.name).status(),
  );

  app.patch(
    '/api/v1/receivers/:name',
    {
      schema: {
        tags,
        summary: 'Change settings',
        description: 'Answers with the settings achieved. If one is refused, nothing changes.',
        params,
        body: settingsPatchSchema,
        response: { 200: receiverStatusSchema },
      },
    },
    async ({ params: { name }, body, ip }) => {
      const status = await findReceiver(receivers, name).update(body);
      log.info({ receiver: name, address: ip, changed: Object.keys(body) }, 'settings changed');
      return status;
    },
  );

  app.get(
    '/api/v1/receivers/:name/measurement',
    {
      schema: {
        tags,
        summary: 'The latest Measurement',
        description: 'Answers 503 if there is none, or it is stale.',
        params,
        response: { 200: measurementSchema },
      },
    },
    (request, reply) => {
      const receiver = findReceiver(receivers, request.params.name);
      const latest = receiver.latest();
      if (latest) return latest.measurement;
      const why = receiver.status().reason ?? 'Ask again once a window has closed.';
      reply.header('retry-after', 1);
      throw new HttpError(503, 'no-measurement', `${receiver.name} has no current measurement. ${why}`);
    },
  );

  app.post(
    '/api/v1/receivers/:name/reset-totals',
    { schema: { tags, summary: 'Start the running totals afresh', params, response: { 204: emptyResponse('Done.') } } },
    ({ params: { name }, ip }, reply) => {
      findReceiver(receivers, name).resetTotals();
      log.info({ receiver: name, address: ip }, 'totals reset');
      return reply.code(204).send();
    },
  );

  app.post(
    '/api/v1/receivers/:name/learn-mask',
    {
      schema: {
        tags,
        summary: 'Watch the band, then make what was seen the limit mask',
        params,
        body: z.strictObject({ seconds: z.number().positive().max(86_400).describe('How long to watch.') }),
        response: { 202: emptyResponse("Begun. The mask appears in the receiver's settings.") },
      },
    },
    ({ params: { name }, body: { seconds }, ip }, reply) => {
      const receiver = findReceiver(receivers, name);
      if (receiver.status().state !== 'running') {
        throw new HttpError(503, 'not-running', `${name} delivers no samples to learn from. Ask again once it runs.`);
      }
      receiver.learnMask(seconds);
      log.info({ receiver: name, address: ip, seconds }, 'learning a mask');
      return reply.code(202).send();
    },
  );

  app.post(
    '/api/v1/receivers/:name/hold',
    {
      schema: {
        tags,
        summary: 'Keep a shared radio on this band for a while',
        params,
        body: z.strictObject({ seconds: z.number().min(0).max(MAX_HOLD_SECONDS).describe('0 ends a hold.') }),
        response: { 200: receiverStatusSchema },
      },
    },
    ({ params: { name }, body: { seconds }, ip }) => {
      const receiver = findReceiver(receivers, name);
      if (!receiver.turns) throw new UsageError('not-a-band', `${name} has its radio to itself, and needs no hold.`);
      receiver.turns.hold(seconds);
      log.info({ receiver: name, address: ip, seconds }, 'holding a band');
      return receiver.status();
    },
  );

  done();
};
