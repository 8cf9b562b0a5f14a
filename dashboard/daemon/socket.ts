const FIRST_RETRY_MS = 500;
const LAST_RETRY_MS = 5000;

export interface SocketListener<Message> {
  /** A connection can die without a word, as when a phone changes networks. After this much silence we open another. */
  silenceMs: number;
  /** Called before each attempt, to give the stream's address relative to the page. A rejection fails the attempt. */
  locate(): Promise<string>;
  connected(isConnected: boolean): void;
  binary(data: ArrayBuffer): void;
  message(message: Message): void;
}

/** Keeps a WebSocket open, with back-off, until the returned function is called. */
export function followSocket<Message>(listener: SocketListener<Message>): () => void {
  let socket: WebSocket | null = null;
  let timer: number | undefined;
  let retryMs = FIRST_RETRY_MS;
  let isStopped = false;

  function connectAfter(delayMs: number): void {
    clearTimeout(timer);
    timer = setTimeout(connect, delayMs);
  }

  function hangUp(): void {
    if (!socket) return;
    const closing = socket;
    closing.onmessage = closing.onclose = null;
    // Browsers log an error for a socket that is closed before it has opened.
    if (closing.readyState === WebSocket.CONNECTING) closing.onopen = () => closing.close();
    else closing.close();
    socket = null;
  }

  function fail(): void {
    if (isStopped) return;
    listener.connected(false);
    connectAfter(retryMs);
    retryMs = Math.min(LAST_RETRY_MS, 1.5 * retryMs);
  }

  function receive({ data }: MessageEvent<string | ArrayBuffer>): void {
    retryMs = FIRST_RETRY_MS;
    connectAfter(listener.silenceMs);
    listener.connected(true);
    if (typeof data === 'string') listener.message(JSON.parse(data) as Message);
    else listener.binary(data);
  }

  function open(path: string): void {
    if (isStopped) return;
    socket = new WebSocket(new URL(path, location.href).href.replace(/^http/, 'ws'));
    socket.binaryType = 'arraybuffer';
    socket.onmessage = receive;
    socket.onclose = fail;
    connectAfter(listener.silenceMs);
  }

  function connect(): void {
    hangUp();
    listener.locate().then(open).catch(fail);
  }

  connect();
  return () => {
    isStopped = true;
    clearTimeout(timer);
    hangUp();
  };
}
