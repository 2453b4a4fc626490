import type NodeWebSocket from 'ws';
import type { MillraceError } from '../errors.js';
import { requireHeap } from '../heap.js';
import { after } from '../timers.js';
import { basicToken } from '../userinfo.js';
import { closedByPeer, networkFailure, refused, tooLarge, tooManyParts } from './failures.js';
import type { ConnectionOptions } from './options.js';
import type { Target, Wire, WireEvents } from './transport.js';

/** `ws` would wait 30 s for a peer that never finishes the close handshake. */
const CLOSE_WAIT_MS = 500;
const MAX_REFUSAL_LENGTH = 2000;
const MAX_UNSENT_PONGS = 1000;

interface Tcp {
  readonly bytesRead: number;
  readonly writableCorked: number;
  readonly cork: () => void;
  readonly uncork: () => void;
}

const NO_FRAGMENTS: readonly unknown[] = [];

/**
 * `ws` makes a list for each message. If a full collection runs during a burst, V8 takes those lists
 * for long-lived from then on, and they drag every message into the old heap, at half again the CPU.
 * A copy has no such history. Where `ws` has no such empty list, this does nothing.
 */
function renewFragmentList(socket: object): void {
  const { _receiver } = socket as { _receiver?: { _fragments?: unknown[] } | null };
  if (_receiver?._fragments?.length === 0) _receiver._fragments = NO_FRAGMENTS.slice();
}

/**
 * Left to itself, `ws` drops the link when 60 pongs are unsent, and the pings of a long pause are all
 * read at once. Past our own bound only the latest ping is answered, which RFC 6455 allows.
 */
function answerPings(socket: NodeWebSocket): void {
  let unsent = 0;
  let unanswered: Buffer | undefined;

  function answer(ping: Buffer): void {
    unanswered = ping;
    if (unsent >= MAX_UNSENT_PONGS || socket.readyState !== socket.OPEN) return;
    unanswered = undefined;
    unsent++;
    socket.pong(ping, true, () => {
      unsent--;
      if (unanswered) answer(unanswered);
    });
  }

  socket.on('ping', answer);
}

/** A connection through the `ws` package. */
export function openNodeWire(
  Constructor: unknown,
  { agent, tls, compression = true }: ConnectionOptions,
  target: Target,
  events: WireEvents,
): Wire {
  // `ws` would send the URL's user and password still percent-encoded.
  const url = Object.assign(new URL(target.url), { username: '', password: '' });
  const token = basicToken(target.url);
  const socket = new (Constructor as typeof NodeWebSocket)(url.href, [...target.protocols], {
    ...tls,
    agent,
    headers: { ...(token && { authorization: `Basic ${token}` }), ...target.headers },
    autoPong: false,
    closeTimeout: CLOSE_WAIT_MS,
    maxPayload: Math.min(target.maxFrameBytes, 2 ** 31 - 1),
    // Without context takeover, small outbound frames skip zlib and its thread pool.
    perMessageDeflate: compression && { clientNoContextTakeover: true },
  } as NodeWebSocket.ClientOptions);
  let tcp: Tcp | undefined;
  let opened = false;
  /** Bun's `ws` does not show the TCP socket, so these are the only signs of life between messages. */
  let pingsAndPongs = 0;

  answerPings(socket);
  socket.on('ping', () => pingsAndPongs++);
  socket.on('pong', () => pingsAndPongs++);
  socket.on('upgrade', (response) => (tcp = response.socket));
  socket.on('open', () => {
    opened = true;
    events.open();
  });
  socket.on('message', (data: Buffer, isBinary) => {
    renewFragmentList(socket);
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
  socket.on('unexpected-response', (_, response) => {
    let body = '';
    const report = (): void => {
      clearTimeout(timer);
      // A body is quoted whole or not at all: part of a key would slip past redaction.
      const words = response.complete && body.length <= MAX_REFUSAL_LENGTH ? body : '';
      events.fail(
        refused(target, response.statusCode ?? 0, words, response.headers['retry-after']),
      );
    };
    const timer = after(CLOSE_WAIT_MS, report);
    response.setEncoding('utf8').on('end', report).on('error', report);
    response.on('data', (chunk: string) => {
      if ((body += chunk).length > MAX_REFUSAL_LENGTH) report();
    });
  });

  return {
    send(frame) {
      socket.send(frame);
      // The first frame of a burst has left at once, and the rest share one system call.
      if (!tcp || tcp.writableCorked) return;
      tcp.cork();
      queueMicrotask(() => tcp?.uncork());
    },
    bufferedBytes: () => socket.bufferedAmount,
    isClosing: () => socket.readyState >= socket.CLOSING,
    ping: () => socket.ping(),
    bytesRead: () => pingsAndPongs + (tcp?.bytesRead ?? 0),
    setPaused: (paused) => (paused ? socket.pause() : socket.resume()),
    close(politely) {
      tcp?.uncork();
      if (politely && socket.readyState === socket.OPEN) socket.close(1000);
      else socket.terminate();
    },
  };
}
