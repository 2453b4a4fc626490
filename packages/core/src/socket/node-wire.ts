import type { IncomingMessage } from 'node:http';
import type NodeWebSocket from 'ws';
import type { MillraceError } from '../errors.js';
import { requireHeap } from '../heap.js';
import { after } from '../timers.js';
import { basicToken } from '../userinfo.js';
import { batchRestOfBurst } from './batch-writes.js';
import { closedByPeer, networkFailure, refused, tooLarge, tooManyParts } from './failures.js';
import type { ConnectionOptions } from './options.js';
import type { Target, Wire, WireEvents } from './transport.js';

/** `ws` would wait 30 s for a peer that never finishes the close handshake. */
const CLOSE_WAIT_MS = 500;
const MAX_REFUSAL_LENGTH = 2000;
const MAX_UNSENT_PONGS = 1000;
/** `ws` reads `maxPayload` as a 32-bit integer. */
const LARGEST_MAX_PAYLOAD = 2 ** 31 - 1;

/** What we use of the TCP socket under a WebSocket. */
interface Tcp {
  readonly bytesRead: number;
  readonly writableCorked: number;
  readonly cork: () => void;
  readonly uncork: () => void;
}

/** A connection through the `ws` package. */
export function openNodeWire(
  Constructor: unknown,
  options: ConnectionOptions,
  target: Target,
  events: WireEvents,
): Wire {
  const socket = createWebSocket(Constructor as typeof NodeWebSocket, options, target);
  let tcp: Tcp | undefined;
  /** Bun's `ws` hides the TCP socket, so there these are the only signs of life between messages. */
  let pingsAndPongs = 0;

  answerPings(socket);
  socket.on('ping', () => pingsAndPongs++);
  socket.on('pong', () => pingsAndPongs++);
  socket.on('upgrade', (response) => {
    tcp = response.socket;
  });
  forwardEvents(socket, target, events);

  return {
    send(frame) {
      socket.send(frame);
      if (tcp) batchRestOfBurst(tcp);
    },
    bufferedBytes: () => socket.bufferedAmount,
    isClosing: () => socket.readyState >= socket.CLOSING,
    ping: () => socket.ping(),
    bytesRead: () => pingsAndPongs + (tcp?.bytesRead ?? 0),
    setPaused(paused) {
      if (paused) socket.pause();
      else socket.resume();
    },
    close(politely) {
      tcp?.uncork();
      if (politely && socket.readyState === socket.OPEN) socket.close(1000);
      else socket.terminate();
    },
  };
}

function createWebSocket(
  Constructor: typeof NodeWebSocket,
  { agent, tls, compression = true }: ConnectionOptions,
  target: Target,
): NodeWebSocket {
  // `ws` would send the URL's user and password still percent-encoded, so we make that header.
  const token = basicToken(target.url);
  const basicAuth = token ? { authorization: `Basic ${token}` } : {};
  const url = new URL(target.url);
  url.username = '';
  url.password = '';

  return new Constructor(url.href, [...target.protocols], {
    ...tls,
    agent,
    headers: { ...basicAuth, ...target.headers },
    autoPong: false,
    closeTimeout: CLOSE_WAIT_MS,
    maxPayload: Math.min(target.maxFrameBytes, LARGEST_MAX_PAYLOAD),
    // Without context takeover, small outbound frames skip zlib and its thread pool.
    perMessageDeflate: compression ? { clientNoContextTakeover: true } : false,
  } as NodeWebSocket.ClientOptions);
}

function forwardEvents(socket: NodeWebSocket, target: Target, events: WireEvents): void {
  let opened = false;
  socket.on('open', () => {
    opened = true;
    events.open();
  });
  socket.on('message', (data: Buffer, isBinary) => {
    try {
      // Bytes are kept outside the heap, but their text is not.
      if (!isBinary) requireHeap('A frame', data.length);
    } catch (error) {
      events.fail(error as MillraceError);
      return;
    }
    events.frame(isBinary ? data : data.toString());
  });
  socket.on('close', (code, reason) =>
    events.fail(closedByPeer(target, opened, code, String(reason))),
  );
  socket.on('error', (error: Error & { code?: string }) => {
    const { code = '' } = error;
    if (/^WS_ERR_UNSUPPORTED_.*_LENGTH$/.test(code)) events.fail(tooLarge(target));
    else if (code === 'WS_ERR_TOO_MANY_BUFFERED_PARTS') events.fail(tooManyParts(target, error));
    else events.fail(networkFailure(target, opened, error));
  });
  socket.on('unexpected-response', (_, response) => reportRefusal(response, target, events));
}

/** Fails the wire with the HTTP status, and with the body too if that is short and comes soon. */
function reportRefusal(response: IncomingMessage, target: Target, events: WireEvents): void {
  let body = '';
  const timer = after(CLOSE_WAIT_MS, report);

  function report(): void {
    clearTimeout(timer);
    // A body is quoted whole or not at all: part of a key would slip past redaction.
    const isWhole = response.complete && body.length <= MAX_REFUSAL_LENGTH;
    const { statusCode = 0, headers } = response;
    events.fail(refused(target, statusCode, isWhole ? body : '', headers['retry-after']));
  }

  response.setEncoding('utf8');
  response.on('end', report);
  response.on('error', report);
  response.on('data', (chunk: string) => {
    body += chunk;
    if (body.length > MAX_REFUSAL_LENGTH) report();
  });
}

/**
 * Answers pings in place of `ws`, which drops the link when 60 pongs are unsent. That happens after
 * a long pause, whose pings are all read at once. Past our own bound only the latest ping is
 * answered, which RFC 6455 allows.
 */
function answerPings(socket: NodeWebSocket): void {
  let unsentPongs = 0;
  let skippedPing: Buffer | undefined;

  function answer(ping: Buffer): void {
    if (unsentPongs >= MAX_UNSENT_PONGS || socket.readyState !== socket.OPEN) {
      skippedPing = ping;
      return;
    }
    skippedPing = undefined;
    unsentPongs++;
    socket.pong(ping, true, () => {
      unsentPongs--;
      if (skippedPing) answer(skippedPing);
    });
  }

  socket.on('ping', answer);
}
