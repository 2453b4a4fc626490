import {
  createRequestMux,
  createSocket,
  createSubscriptionMux,
  type RequestMux,
  type Socket,
  type SocketUrl,
  type SubscriptionMux,
} from '@millrace/core';
import { resolve } from '@millrace/core/provider';
import { first, map, tap } from 'rxjs';
import { type ClientFrame, reviveError, type ServerFrame, SUBPROTOCOL } from '../protocol.js';
import { encodeFrame, parseFrame } from './frames.js';
import type { RelayClientOptions } from './types.js';

/** The socket to a relay, with its multiplexers. */
export interface RelaySocket {
  readonly socket: Socket<ServerFrame>;
  readonly requests: RequestMux<ServerFrame>;
  readonly subscriptions: SubscriptionMux<ServerFrame>;
  /** Writes a frame, within the size that the relay gave in its welcome. */
  readonly encode: (frame: ClientFrame) => string;
}

/** In a page, a path such as `/relay` means the page's own server. */
function resolveAgainstPage(url: SocketUrl): SocketUrl {
  const isPath = typeof url === 'string' && url.startsWith('/') && 'location' in globalThis;
  return isPath ? new URL(url, location.href).href : url;
}

export function createRelaySocket(options: RelayClientOptions): RelaySocket {
  const { heartbeat, protocols = [], maxInFlight = 100 } = options;
  let maxFrameBytes = Infinity;

  function readWelcome({ welcome, error }: ServerFrame): void {
    if (error) throw reviveError(error);
    maxFrameBytes = welcome?.maxFrameBytes ?? Infinity;
  }

  const socket = createSocket<ServerFrame>({
    ...options,
    url: resolveAgainstPage(options.url),
    protocols: () => resolve(protocols).pipe(map((others) => [SUBPROTOCOL, ...others])),
    heartbeat: heartbeat === false ? false : { ...heartbeat, message: () => ({ type: 'ping' }) },
    parse: parseFrame,
    handshake: ({ messages$ }) => messages$.pipe(first(), tap(readWelcome)),
  });
  const requests = createRequestMux(socket, { ...options, maxInFlight, replyId: ({ id }) => id });
  const subscriptions = createSubscriptionMux(socket, {
    ...options,
    route(message, deliver) {
      if (message.channel !== undefined) deliver(message.channel, message);
    },
  });
  return { socket, requests, subscriptions, encode: (frame) => encodeFrame(frame, maxFrameBytes) };
}
