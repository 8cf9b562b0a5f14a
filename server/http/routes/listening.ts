import type { FastifyPluginCallbackZod } from 'fastify-type-provider-zod';
import { z } from 'zod';
import { SdrmonError, UsageError } from '../../../core/errors.ts';
import { settleAudio } from '../../../core/listening/reach.ts';
import { averageSeconds, zoomLayoutOf, type ZoomRequest } from '../../../core/listening/zoom-layout.ts';
import type { AudioRequest } from '../../../core/model/audio.ts';
import { type Zoom, zoomSchema } from '../../../core/model/zoom.ts';
import { formatSeconds } from '../../../core/units.ts';
import type { AccessSettings } from '../../config/access-settings.ts';
import { Probes } from '../../listening/probes.ts';
import type { ProbeSpec } from '../../listening/protocol.ts';
import type { Log } from '../../logging/log.ts';
import type { Receiver } from '../../receiver/receiver.ts';
import { audioQuerySchema, checkAudioAllowed } from '../audio-query.ts';
import { refusePlainRequest } from '../errors.ts';
import { findReceiver, receiverParams as params } from '../find-receiver.ts';
import { LIMITS } from '../limits.ts';
import { emptyResponse } from '../openapi.ts';
import { hertzParameter, secondsParameter } from '../range-query.ts';
import { serveProbe } from '../stream/probe-socket.ts';

interface Options {
  receivers: readonly Receiver[];
  access: AccessSettings;
  log: Log;
}

const LEAST_ZOOM_SECONDS = 0.01;
/** A zoom waits twice as long as its samples last, and this much more, for samples without a gap. */
const PATIENCE_SECONDS = 20;

const zoomQuerySchema = z.strictObject({
  lowHz: hertzParameter,
  highHz: hertzParameter,
  seconds: secondsParameter
    .refine(
      (seconds) => seconds >= LEAST_ZOOM_SECONDS && seconds <= LIMITS.zoomSeconds,
      `must be from ${LEAST_ZOOM_SECONDS} to ${LIMITS.zoomSeconds}`,
    )
    .optional()
    .describe('How long to average. By default a second, or eight segments if those last longer.'),
});

export const listeningRoutes: FastifyPluginCallbackZod<Options> = (app, { receivers, access, log }, done) => {
  const tags = ['listening'];
  const all = receivers.map((receiver) => new Probes(receiver, log));
  const probesOf = (name: string): Probes => all[receivers.indexOf(findReceiver(receivers, name))];
  app.addHook('onClose', () => Promise.all(all.map((probes) => probes.close())));

  function audioSpec(name: string, request: AudioRequest): ProbeSpec {
    const { band, isFixed } = probesOf(name).band();
    return { kind: 'audio', settings: settleAudio(request, band, isFixed) };
  }

  app.route({
    method: 'GET',
    url: '/api/v1/receivers/:name/audio',
    config: { isStream: true, needsControl: true },
    schema: {
      tags,
      summary: "A WebSocket of one signal's sound",
      description:
        'Binary messages are mono samples of 16 bits, little-endian. Text messages are { type, data }: audio, level or error.',
      params,
      querystring: audioQuerySchema,
      response: { 101: emptyResponse('The sound begins.') },
    },
    // Refusing before the upgrade gives the caller a status and a reason.
    preHandler: async ({ params: { name }, query }) => {
      checkAudioAllowed(access);
      await probesOf(name).prepare(audioSpec(name, query));
    },
    wsHandler: (socket, { params: { name }, query, ip }) => {
      log.info({ receiver: name, address: ip, frequencyHz: query.frequencyHz, mode: query.mode }, 'listening');
      serveProbe(socket, probesOf(name), () => audioSpec(name, query));
    },
    handler: (_request, reply) => refusePlainRequest(reply),
  });

  app.route({
    method: 'GET',
    url: '/api/v1/receivers/:name/zoom',
    config: { isStream: true },
    schema: {
      tags,
      summary: 'A fine spectrum of a part of the band',
      description:
        'It measures the samples that come next. As a WebSocket, binary messages are display frames, and text messages are { type, data }: zoom or error.',
      params,
      querystring: zoomQuerySchema,
      response: { 200: zoomSchema },
    },
    preHandler: async ({ params: { name }, query }) => {
      if (query.lowHz >= query.highHz) throw new UsageError('bad-range', 'lowHz must lie below highHz. Swap them.');
      await probesOf(name).prepare({ kind: 'zoom', request: query, wantsFrames: false });
    },
    wsHandler: (socket, { params: { name }, query }) =>
      serveProbe(socket, probesOf(name), () => ({ kind: 'zoom', request: query, wantsFrames: true })),
    handler: ({ params: { name }, query }, reply) =>
      measureOnce(probesOf(name), query, (abandon) => reply.raw.once('close', abandon)),
  });

  done();
};

/** `onHangUp` is given what to call if the caller leaves, which frees its place at once. */
async function measureOnce(probes: Probes, request: ZoomRequest, onHangUp: (call: () => void) => void): Promise<Zoom> {
  const { name, state, reason, turn } = probes.receiver.status();
  if (turn?.isOn === false) {
    throw new SdrmonError('not-running', `Another band has the radio. Hold ${name}, or ask again in its turn.`);
  }
  if (state === 'down') throw new SdrmonError('not-running', `${name} delivers no samples. ${reason ?? ''}`);
  const { segments, grid } = zoomLayoutOf(request, probes.band().band);
  const waitSeconds = 2 * averageSeconds(segments, grid.stepHz) + PATIENCE_SECONDS;
  let end: (() => void) | undefined;
  let timer: NodeJS.Timeout | undefined;
  try {
    return await new Promise<Zoom>((resolve, reject) => {
      const giveUp = (): void => {
        const cause = `Too few stretches of ${formatSeconds(1 / grid.stepHz)} came without a gap.`;
        reject(
          new SdrmonError('too-many-gaps', `${cause} Ask for a wider range or fewer seconds, or check the source.`),
        );
      };
      end = probes.open(
        { kind: 'zoom', request, wantsFrames: false },
        { output: (output) => output.type === 'zoom' && resolve(output.zoom), ended: reject },
      );
      timer = setTimeout(giveUp, 1000 * waitSeconds);
      onHangUp(giveUp);
    });
  } finally {
    clearTimeout(timer);
    end?.();
  }
}
