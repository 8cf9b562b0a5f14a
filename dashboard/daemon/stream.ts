import { decodeFrame, type Frame } from '../../core/model/frame.ts';
import type { StreamMessage } from '../../core/model/stream.ts';
import { Pacer } from './pacer.ts';
import { followSocket, type SocketListener } from './socket.ts';

const SILENCE_MS = 20_000;

interface StreamListener extends Omit<SocketListener<StreamMessage>, 'binary' | 'silenceMs'> {
  frame(frame: Frame): void;
}

/** Follows a receiver's stream until the returned function is called. */
export function followStream(listener: StreamListener): () => void {
  let isStopped = false;
  const frames = new Pacer<Frame>((frame) => {
    if (!isStopped) listener.frame(frame);
  });
  const stop = followSocket<StreamMessage>({
    ...listener,
    silenceMs: SILENCE_MS,
    binary(data) {
      const frame = decodeFrame(data);
      if (frame) frames.add(frame);
    },
    message(message) {
      // Frames of the old settings must not follow the news of the new.
      if (message.type === 'status') frames.flush();
      listener.message(message);
    },
  });
  return () => {
    isStopped = true;
    stop();
  };
}
