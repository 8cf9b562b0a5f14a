import type { FastifyReply } from 'fastify';
import { UsageError } from '../../core/errors.ts';
import type { AudioRequest } from '../../core/model/audio.ts';
import type { PlaybackReply, PlaybackRequest } from '../listening/protocol.ts';
import { Thread } from '../thread.ts';
import { HttpError } from './errors.ts';
import { LIMITS } from './limits.ts';

/** Demodulates stored recordings, each on a thread of its own that yields to the analysis. */
export class Playbacks {
  #running = 0;

  /** The WAV file of the recording at `path`. The work ends early if the caller leaves. */
  async render(path: string, request: AudioRequest, reply: FastifyReply): Promise<Buffer> {
    if (this.#running >= LIMITS.playbacks) {
      const cause = `${LIMITS.playbacks} recordings are being turned into sound.`;
      throw new HttpError(503, 'too-many-playbacks', `${cause} Try again in a moment.`);
    }
    const thread = new Thread<PlaybackRequest, PlaybackReply>('listening/playback-worker');
    const hungUp = new Promise<PlaybackReply>((resolve) => {
      reply.raw.once('close', () => resolve({ refusal: { code: 'hung-up', message: 'The caller has left.' } }));
    });
    this.#running++;
    try {
      const answer = await Promise.race([thread.call({ path, request, maxSeconds: LIMITS.playbackSeconds }), hungUp]);
      if ('refusal' in answer) throw new UsageError(answer.refusal.code, answer.refusal.message);
      return Buffer.from(answer.wav.buffer, answer.wav.byteOffset, answer.wav.byteLength);
    } finally {
      this.#running--;
      void thread.stop();
    }
  }
}
