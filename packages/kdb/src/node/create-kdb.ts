import {
  type Client,
  createRequestMux,
  createSocket,
  MillraceError,
  type RequestLimits,
} from '@millrace/core';
import { requireOptions } from '@millrace/core/provider';
import {
  type KdbQueryConnectionOptions,
  refuseHeartbeatMessage,
  socketUrlOf,
} from '../client/connection.js';
import {
  applyCodec,
  queryValueOf,
  type Request,
  sendQuery,
  toCall,
  type TypedRequest,
} from '../client/query.js';
import { DEFAULT_MAX_BYTES, messageTypeOf } from '../ipc/header.js';
import type { QValue } from '../values/model.js';
import { toPlain } from '../values/plain.js';
import { toTcpUrl } from './address.js';
import { readResponse, syncMessage } from './calls.js';
import { createPublish, type Publish } from './publish.js';
import { createTickerplant, type Tickerplant } from './tickerplant.js';
import { tcpTransport } from './transport.js';

export interface KdbOptions extends KdbQueryConnectionOptions, RequestLimits {
  /**
   * The most unanswered queries on the wire. Replies carry no ids, and a gateway may send them out
   * of order, so set it only for a process that never defers a reply. By default nothing is sent
   * behind an unanswered query.
   */
  readonly maxInFlight?: number | undefined;
}

export interface Kdb extends Client, Tickerplant {
  readonly request: Request;
  readonly requestTyped: TypedRequest;
  readonly publish: Publish;
}

/**
 * These are refused, not ignored: to ignore `agent` would bypass the proxy that the user asked for.
 */
const WEBSOCKET_ONLY = ['agent', 'headers', 'protocols', 'WebSocket'] as const;

/** A client for one q process over IPC, on TCP or TLS: to query, subscribe and publish. */
export function createKdb(options: KdbOptions): Kdb {
  requireOptions(options, 'url');
  const { maxFrameBytes = DEFAULT_MAX_BYTES } = options;
  const misplaced = WEBSOCKET_ONLY.find((name) => options[name]);
  if (misplaced) throw new MillraceError('UNSUPPORTED', `kdb+ IPC has no use for ${misplaced}`);
  refuseHeartbeatMessage(options);
  const socket = createSocket({
    ...options,
    maxFrameBytes,
    url: socketUrlOf(options, toTcpUrl),
    transport: tcpTransport(options.tls),
    parse: (frame) => frame as Uint8Array,
  });
  const requests = createRequestMux(socket, {
    ...options,
    ordered: true,
    // Responses have no ids. Any other message is a push, and is not a reply at all.
    replyId: (message) => (messageTypeOf(message) === 'response' ? true : undefined),
  });
  const readTyped = (reply: Uint8Array): QValue => readResponse(reply, maxFrameBytes);
  // A gateway may answer queries out of order, so by default nothing is sent behind one. Calls of
  // `.u.sub` and `.u.upd` need no such care, because a tickerplant answers those in order.
  const exclusive = options.maxInFlight === undefined;

  return {
    status$: socket.status$,
    notices$: socket.notices$,
    close: socket.close,
    ...createTickerplant(socket, requests, { ...options, maxFrameBytes }),
    publish: createPublish({ socket, requests, onGap: options.onGap }),
    request(query, args, settings) {
      const message = syncMessage(queryValueOf(toCall(query, args, settings)));
      return sendQuery(
        requests,
        message,
        (reply) => applyCodec(toPlain(readTyped(reply)), settings?.codec),
        { ...settings, exclusive },
      );
    },
    requestTyped(query, args, settings) {
      const message = syncMessage(queryValueOf(toCall(query, args, settings)));
      return sendQuery(requests, message, readTyped, { ...settings, exclusive });
    },
  };
}
