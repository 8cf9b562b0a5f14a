import type { FastifyPluginCallbackZod } from 'fastify-type-provider-zod';
import { z } from 'zod';
import { HttpError, refusePlainRequest } from '../errors.ts';
import { findReceiver, receiverParams } from '../find-receiver.ts';
import { emptyResponse } from '../openapi.ts';
import type { Broadcast } from '../stream/broadcast.ts';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** The route takes an upgrade to a WebSocket. */
    isStream?: boolean;
  }
}

interface Options {
  broadcasts: readonly Broadcast[];
  maxClients: number;
}

export const streamRoutes: FastifyPluginCallbackZod<Options> = (app, { broadcasts, maxClients }, done) => {
  const receivers = broadcasts.map((broadcast) => broadcast.receiver);
  const broadcastOf = (name: string): Broadcast => broadcasts[receivers.indexOf(findReceiver(receivers, name))];

  app.route({
    method: 'GET',
    url: '/api/v1/receivers/:name/stream',
    config: { isStream: true },
    schema: {
      tags: ['receivers'],
      summary: 'A WebSocket of live results',
      description:
        'Binary messages are display frames. Text messages are { type, data }: status, measurement or event.',
      params: receiverParams,
      querystring: z.object({ frames: z.stringbool().default(true).describe('false leaves out the display frames.') }),
      response: { 101: emptyResponse('The stream begins.') },
    },
    // Refusing before the upgrade gives the caller a status and a reason.
    preHandler: (request, _reply, next) => {
      broadcastOf(request.params.name);
      if (broadcasts.reduce((sum, broadcast) => sum + broadcast.counters().clients, 0) >= maxClients) {
        throw new HttpError(
          503,
          'too-many-clients',
          `${maxClients} streams are open. Close one, or raise --max-clients.`,
        );
      }
      next();
    },
    wsHandler: (socket, request) => broadcastOf(request.params.name).add(socket, request.query.frames),
    handler: (_request, reply) => refusePlainRequest(reply),
  });

  done();
};
