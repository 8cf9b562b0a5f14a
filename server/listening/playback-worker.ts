// The entry point of a thread that turns one stored recording into a WAV file.
import { parentPort } from 'node:worker_threads';
import { messageOf, UsageError } from '../../core/errors.ts';
import { openRecording } from '../../drivers/recording/open.ts';
import { recordingSource } from '../../drivers/recording/source.ts';
import type { PlaybackReply, PlaybackRequest } from './protocol.ts';
import { renderAudio } from './render.ts';
import { bytesOf, wavHeader } from './wav.ts';
import { yieldCpu } from './yield-cpu.ts';

async function play({ path, request, maxSeconds }: PlaybackRequest): Promise<PlaybackReply> {
  const pieces: Uint8Array[] = [];
  let [sampleRateHz, sampleCount] = [0, 0];
  try {
    await renderAudio({
      source: recordingSource(await openRecording(path, {})),
      radio: {},
      request,
      maxSeconds,
      begin: (_, rateHz) => (sampleRateHz = rateHz),
      sound(samples) {
        pieces.push(bytesOf(samples));
        sampleCount += samples.length;
      },
    });
  } catch (error) {
    if (error instanceof UsageError) return { refusal: { code: error.code, message: messageOf(error) } };
    throw error;
  }
  return { wav: Buffer.concat([wavHeader(sampleRateHz, sampleCount), ...pieces]) };
}

yieldCpu();
// A rejection ends the thread, which fails the call.
parentPort?.on('message', (request: PlaybackRequest) => void play(request).then((wav) => parentPort?.postMessage(wav)));
