import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { Readable } from 'node:stream';
import type { FastifyPluginCallbackZod } from 'fastify-type-provider-zod';
import { z } from 'zod';
import { SdrmonError } from '../../../core/errors.ts';
import {
  type Recording,
  recordingPageSchema,
  recordingRequestSchema,
  recordingSchema,
} from '../../../core/model/recording.ts';
import type { AccessSettings } from '../../config/access-settings.ts';
import type { Log } from '../../logging/log.ts';
import type { Receiver } from '../../receiver/receiver.ts';
import type { Recorder } from '../../recorder/recorder.ts';
import type { RecordingFile } from '../../recorder/folder.ts';
import { tarBytes, tarChunks, type TarMember } from '../../recorder/tar.ts';
import { audioQuerySchema, checkAudioAllowed } from '../audio-query.ts';
import { HttpError } from '../errors.ts';
import { findReceiver, receiverParams } from '../find-receiver.ts';
import { emptyResponse, textResponse } from '../openapi.ts';
import { Playbacks } from '../play-recording.ts';
import { cursorParameter } from '../range-query.ts';

interface Options {
  recorder: Recorder;
  receivers: readonly Receiver[];
  access: AccessSettings;
  log: Log;
}

const REFUSAL_STATUSES: Partial<Record<string, number>> = { sweeping: 409, 'already-recording': 409, 'no-room': 507 };

const DOWNLOADS = [
  { part: 'archive', extension: 'sigmf', type: 'application/x-tar', summary: 'A recording as one SigMF archive' },
  { part: 'meta', extension: 'sigmf-meta', type: 'application/json', summary: "A recording's metadata" },
  { part: 'data', extension: 'sigmf-data', type: 'application/octet-stream', summary: "A recording's samples" },
] as const;

const params = z.object({ id: z.string().describe("The recording's id.") });
const querystring = z.strictObject({
  receiver: z.string().optional(),
  event: z.string().optional().describe('The id of an event that it must hold.'),
  limit: z.coerce.number().int().min(1).max(1000).default(100),
  cursor: cursorParameter,
});

export const recordingRoutes: FastifyPluginCallbackZod<Options> = (app, { recorder, receivers, access, log }, done) => {
  const tags = ['recordings'];
  const playbacks = new Playbacks();

  function find(id: string): Recording {
    const recording = recorder.get(id);
    if (recording) return recording;
    throw new HttpError(404, 'unknown-recording', `No recording has the id ${JSON.stringify(id)}.`);
  }

  function findEnded(id: string): Recording {
    const recording = find(id);
    if (recording.state !== 'recording') return recording;
    throw new HttpError(409, 'still-recording', 'That recording is still being made. Ask again once it has ended.');
  }

  async function member(recording: Recording, file: RecordingFile): Promise<TarMember> {
    const path = recorder.path(recording, file);
    const { size, mtimeMs } = await stat(path).catch(() => {
      throw new HttpError(404, 'unknown-recording', 'The files of that recording have been removed from the disk.');
    });
    const name = `${recording.id}/${recording.id}.sigmf-${file}`;
    return { name, bytes: size, modifiedMs: mtimeMs, read: () => createReadStream(path) };
  }

  app.get(
    '/api/v1/recordings',
    { schema: { tags, summary: 'Recordings, the newest first', querystring, response: { 200: recordingPageSchema } } },
    ({ query }) => recorder.list(query),
  );

  app.post(
    '/api/v1/receivers/:name/recordings',
    {
      schema: {
        tags,
        summary: 'Record IQ samples now',
        description: 'Answers once it has begun. 409 while it sweeps or already records; 507 if there is no room.',
        params: receiverParams,
        body: recordingRequestSchema.nullish(),
        response: { 202: recordingSchema },
      },
    },
    async ({ params: { name }, body, ip }, reply) => {
      const request = body ?? recordingRequestSchema.parse({});
      const recording = await recorder.record(findReceiver(receivers, name).name, request).catch(withStatus);
      log.info({ receiver: name, address: ip, id: recording.id, seconds: request.seconds }, 'recording');
      return reply.code(202).send(recording);
    },
  );

  app.get(
    '/api/v1/recordings/:id',
    { schema: { tags, summary: 'One recording', params, response: { 200: recordingSchema } } },
    (request) => find(request.params.id),
  );

  app.delete(
    '/api/v1/recordings/:id',
    { schema: { tags, summary: 'Delete a recording', params, response: { 204: emptyResponse('Deleted.') } } },
    async ({ params: { id }, ip }, reply) => {
      await recorder.delete(findEnded(id));
      log.info({ address: ip, id }, 'recording deleted');
      return reply.code(204).send();
    },
  );

  const soundResponse: object = { 200: textResponse('audio/wav', 'Mono, of 16 bits.') };
  app.get(
    '/api/v1/recordings/:id/audio',
    {
      config: { needsControl: true },
      schema: {
        tags,
        summary: 'The sound of one signal in a recording',
        params,
        querystring: audioQuerySchema,
        response: soundResponse,
      },
    },
    async ({ params: { id }, query, ip }, reply) => {
      checkAudioAllowed(access);
      const recording = findEnded(id);
      await member(recording, 'data');
      const wav = await playbacks.render(recorder.path(recording, 'meta'), query, reply);
      log.info({ address: ip, id, frequencyHz: query.frequencyHz, mode: query.mode }, 'playing a recording');
      return reply.type('audio/wav').send(wav);
    },
  );

  for (const { part, extension, type, summary } of DOWNLOADS) {
    const response: object = { 200: textResponse(type, `A .${extension} file.`) };
    app.get(
      `/api/v1/recordings/:id/${part}`,
      { schema: { tags, summary, params, response } },
      async (request, reply) => {
        const recording = findEnded(request.params.id);
        const files = part === 'archive' ? (['meta', 'data'] as const) : [part];
        const members = await Promise.all(files.map((file) => member(recording, file)));
        const [bytes, chunks] =
          part === 'archive' ? [tarBytes(members), tarChunks(members)] : [members[0].bytes, members[0].read()];
        return reply
          .type(type)
          .header('content-length', bytes)
          .header('content-disposition', `attachment; filename="${recording.id}.${extension}"`)
          .send(chunks instanceof Readable ? chunks : Readable.from(chunks, { objectMode: false }));
      },
    );
  }

  done();
};

function withStatus(error: unknown): never {
  if (!(error instanceof SdrmonError)) throw error;
  const status = REFUSAL_STATUSES[error.code];
  throw status === undefined ? error : new HttpError(status, error.code, error.message);
}
