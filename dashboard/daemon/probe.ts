import { messageOf, SdrmonError } from '../../core/errors.ts';
import type { ProbeMessage } from '../../core/model/stream.ts';
import { request } from './api.ts';
import { followSocket } from './socket.ts';

const RECONNECTING = 'The connection was lost. Trying again…';
/** Sound and zoom flow all the time, so a short silence already means a dead connection. */
const SILENCE_MS = 6000;

interface ProbeListener {
  binary(data: ArrayBuffer): void;
  message(message: ProbeMessage): void;
  /** Why nothing comes, for people; null once it comes again. */
  problem(text: string | null): void;
}

/** Follows the WebSocket of a listener or a zoom until the returned function is called. */
export function followProbe(url: string, listener: ProbeListener): () => void {
  let [hasHeard, wasTold, isStopped] = [false, false, false];

  /** A browser does not tell why a WebSocket was refused. A plain request to the same address does. */
  async function askWhy(): Promise<void> {
    const reason = await request(url).then(
      () => RECONNECTING,
      (error: unknown) =>
        error instanceof SdrmonError && error.code === 'websocket-only' ? RECONNECTING : messageOf(error),
    );
    if (!isStopped && !hasHeard) listener.problem(reason);
  }

  const stop = followSocket<ProbeMessage>({
    silenceMs: SILENCE_MS,
    locate: () => Promise.resolve(url),
    connected(isConnected) {
      if (isConnected && !hasHeard) listener.problem(null);
      if (!isConnected && !hasHeard) void askWhy();
      if (!isConnected && hasHeard && !wasTold) listener.problem(RECONNECTING);
      [hasHeard, wasTold] = [isConnected, false];
    },
    binary: (data) => listener.binary(data),
    message(message) {
      wasTold = message.type === 'error';
      if (message.type === 'error') listener.problem(message.data.message);
      else listener.message(message);
    },
  });
  return () => {
    isStopped = true;
    stop();
  };
}
