import type { FastifyPluginCallbackZod } from 'fastify-type-provider-zod';
import { z } from 'zod';
import {
  emitterDetailSchema,
  emitterPageSchema,
  emitterPatchSchema,
  emitterStatusSchema,
} from '../../../core/model/emitter.ts';
import type { EmitterStore } from '../../emitters/emitter-store.ts';
import { findEmitter, listEmitters, ORDERS } from '../../emitters/list-emitters.ts';
import type { Log } from '../../logging/log.ts';
import type { Receiver } from '../../receiver/receiver.ts';
import { HttpError } from '../errors.ts';
import { findReceiver } from '../find-receiver.ts';
import { cursorParameter, hertzParameter } from '../range-query.ts';

interface Options {
  receivers: readonly Receiver[];
  /** By the receiver's name. */
  emitterStores?: ReadonlyMap<string, EmitterStore>;
  log: Log;
}

const params = z.object({ id: z.string().describe("The emitter's id.") });
const querystring = z.strictObject({
  receiver: z.string().optional(),
  status: emitterStatusSchema.optional(),
  lowHz: hertzParameter.optional().describe('Only emitters that reach above this, such as 433M.'),
  highHz: hertzParameter.optional().describe('Only emitters that reach below this.'),
  order: z
    .enum(Object.keys(ORDERS) as (keyof typeof ORDERS)[])
    .default('frequency')
    .describe('Within each status. newest goes by firstSeen, and recent by lastSeen.'),
  detailed: z.stringbool().default(false).describe('Adds activity, hourlySeconds and picture to each.'),
  limit: z.coerce.number().int().min(1).max(1000).default(100).describe('The most emitters in a page.'),
  cursor: cursorParameter,
});

export const emitterRoutes: FastifyPluginCallbackZod<Options> = (app, { receivers, emitterStores, log }, done) => {
  const tags = ['emitters'];
  const response = { 200: emitterDetailSchema };

  function find(id: string): NonNullable<ReturnType<typeof findEmitter>> {
    const found = findEmitter(receivers, id);
    if (found) return found;
    throw new HttpError(
      404,
      'unknown-emitter',
      `No emitter has the id ${JSON.stringify(id)}. It may have been forgotten.`,
    );
  }

  app.get(
    '/api/v1/emitters',
    { schema: { tags, summary: 'Emitters, the new ones first', querystring, response: { 200: emitterPageSchema } } },
    ({ query: { receiver, ...query } }) =>
      listEmitters(receiver === undefined ? receivers : [findReceiver(receivers, receiver)], query),
  );

  app.get('/api/v1/emitters/:id', { schema: { tags, summary: 'One emitter', params, response } }, (request) => {
    const { receiver, entry } = find(request.params.id);
    return receiver.emitters.describe(entry);
  });

  app.patch(
    '/api/v1/emitters/:id',
    {
      schema: {
        tags,
        summary: 'Name an emitter, or mark it known or ignored',
        description: 'Answers once the change is on the disk. Null removes a name or a note.',
        params,
        body: emitterPatchSchema,
        response,
      },
    },
    async ({ params: { id }, body, ip }) => {
      const { receiver, entry } = find(id);
      receiver.emitters.amend(entry, body);
      log.info({ receiver: receiver.name, address: ip, id, changed: Object.keys(body) }, 'emitter changed');
      await emitterStores?.get(receiver.name)?.save();
      return receiver.emitters.describe(entry);
    },
  );

  done();
};
