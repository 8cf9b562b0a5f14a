import type { FastifyPluginCallbackZod } from 'fastify-type-provider-zod';
import { z } from 'zod';
import { UsageError } from '../../../core/errors.ts';
import { MAX_CHANNELS } from '../../../core/model/detection-settings.ts';
import { channelImportSchema } from '../../../core/model/receiver.ts';
import { openList } from '../../config/lists/list-file.ts';
import { MAX_TEXT_FILE_BYTES } from '../../config/text-file.ts';
import type { Log } from '../../logging/log.ts';
import type { Receiver } from '../../receiver/receiver.ts';
import { findReceiver, receiverParams as params } from '../find-receiver.ts';

const MOST_WARNINGS = 20;

const body = z.strictObject({
  fileName: z.string().min(1).max(255).default('the list').describe('For messages.'),
  base64: z.base64().describe("The file's bytes, of which there may be 1 MB."),
});

export const channelImportRoutes: FastifyPluginCallbackZod<{ receivers: readonly Receiver[]; log: Log }> = (
  app,
  { receivers, log },
  done,
) => {
  const schema = {
    tags: ['receivers'],
    summary: 'Add the channels of a list',
    description: 'Takes whatever --channel-file takes. The channels that the receiver has stay as they are.',
    params,
    body,
    response: { 200: channelImportSchema },
  };
  app.post('/api/v1/receivers/:name/import-channels', { schema }, async (request) => {
    const receiver = findReceiver(receivers, request.params.name);
    const { fileName } = request.body;
    const bytes = Buffer.from(request.body.base64, 'base64');
    if (bytes.length > MAX_TEXT_FILE_BYTES) {
      throw new UsageError('file-too-large', `${fileName} is over the limit of 1 MB. Check that it is the right file.`);
    }
    const { parseChannelList, tellApart } = await import('../../config/lists/channel-list.ts');
    const warnings: string[] = [];
    const listed = parseChannelList(openList(fileName, bytes, (warning) => warnings.push(warning)));
    const kept = receiver.status().settings.channels;
    const added = tellApart(listed, kept);
    const channels = [...kept, ...added];
    if (channels.length > MAX_CHANNELS) {
      const message = `${channels.length} channels would be over the limit of ${MAX_CHANNELS}. Use a shorter list.`;
      throw new UsageError('too-many-channels', message);
    }
    if (added.length > 0) await receiver.update({ channels });
    log.info({ receiver: receiver.name, address: request.ip, added: added.length }, 'channels imported');
    return { added, warnings: warnings.slice(0, MOST_WARNINGS) };
  });
  done();
};
