import {
  createRequestMux,
  createSocket,
  createSubscriptionMux,
  decode,
  frameText,
  MillraceError,
  parseTaggedJson,
  type SocketUrl,
  stallTimeout,
  stringifyTaggedJson,
} from '@millrace/core';
import { requireAtLeast, requireOptions, requireText, resolve } from '@millrace/core/provider';
import * as c from '@millrace/core/codecs';
import { first, identity, map, type Observable, tap } from 'rxjs';
import type { RelayDefinition } from '../definition.js';
import {
  type ClientFrame,
  type Push,
  reviveError,
  type ServerFrame,
  SUBPROTOCOL,
} from '../protocol.js';
import { compileWhere } from '../where.js';
import { createAudience } from './audience.js';
import { createPosition, type Position, type Received } from './position.js';
import { pushCodec } from './push-codec.js';
import type {
  RelayClient,
  RelayClientOptions,
  RelayRequestOptions,
  RelayStreamOptions,
} from './types.js';
import { createUpstreamStatuses } from './upstream-statuses.js';

function onThisPage(url: SocketUrl): SocketUrl {
  const isPath = typeof url === 'string' && url.startsWith('/') && 'location' in globalThis;
  return isPath ? new URL(url, location.href).href : url;
}

function resultOf({ result, error }: ServerFrame): unknown {
  if (error) throw reviveError(error);
  return result;
}

/**
 * A client of a relay, for browsers and Node. Give it the relay's type, as in
 * `createRelayClient<typeof relay>(…)`, and it knows the names and types of what is offered.
 */
export function createRelayClient<D extends RelayDefinition = RelayDefinition>(
  options: RelayClientOptions,
): RelayClient<D> {
  requireOptions(options, 'url');
  const { heartbeat, protocols = [], maxInFlight = 100 } = options;
  let maxFrameBytes = Infinity;

  function encode(frame: ClientFrame): string {
    const text = stringifyTaggedJson(frame);
    // The relay would hang up, and the frame would be sent again on each new connection.
    if (new TextEncoder().encode(text).length <= maxFrameBytes) return text;
    throw new MillraceError('LIMIT_EXCEEDED', `The relay takes at most ${maxFrameBytes} bytes`, {
      sent: false,
      hint: "Send less, or raise the relay's `maxFrameBytes`.",
    });
  }

  const socket = createSocket<ServerFrame>({
    ...options,
    url: onThisPage(options.url),
    protocols: () => resolve(protocols).pipe(map((others) => [SUBPROTOCOL, ...others])),
    heartbeat: heartbeat !== false && { ...heartbeat, message: () => ({ type: 'ping' }) },
    parse(frame) {
      const message = parseTaggedJson(frameText(frame));
      return c.isObject(message) ? message : c.reject('an object', message);
    },
    handshake: ({ messages$ }) =>
      messages$.pipe(
        first(),
        tap(({ welcome, error }) => {
          if (error) throw reviveError(error);
          maxFrameBytes = welcome?.maxFrameBytes ?? Infinity;
        }),
      ),
  });
  const requests = createRequestMux(socket, { ...options, maxInFlight, replyId: ({ id }) => id });
  const subscriptions = createSubscriptionMux(socket, {
    ...options,
    route(message, deliver) {
      if (message.channel !== undefined) deliver(message.channel, message);
    },
  });
  const statuses = createUpstreamStatuses(socket.closed$);
  const shareStream = createAudience();

  function stream(given: string, streamOptions: RelayStreamOptions = {}): Observable<unknown> {
    const name = requireText('The stream name', given);
    const { where, params, codec, idleTimeoutMs, onGap = options.onGap } = streamOptions;
    requireAtLeast(1, { idleTimeoutMs });
    if (where !== undefined) compileWhere(where);
    const key = stringifyTaggedJson([name, where, params, idleTimeoutMs, onGap]);
    // A copy, so that a reconnect asks for what was first asked for.
    const filter = parseTaggedJson(stringifyTaggedJson({ where, params })) as object;

    const keepsReverts = where !== undefined && 'reverted' in where;

    const subscribe = (position: Position): Observable<Received> =>
      subscriptions.stream<Push, Received>({
        name,
        key,
        onGap,
        codec: pushCodec(),
        handlesGaps: true,
        open: (connection) =>
          requests.request({
            name,
            connection,
            frame: (id) =>
              encode({ type: 'subscribe', id, name, ...filter, resume: position.cursor() }),
            read: (reply) => c.integer.read(resultOf(reply)),
          }),
        close(channel, connection) {
          connection.send(encode({ type: 'unsubscribe', channel: channel as number }));
          return undefined;
        },
        transform: (pushes$, { resumed, connection: { paused$ } }) =>
          position
            .follow(pushes$.pipe(statuses.track(name)), resumed)
            .pipe(idleTimeoutMs ? stallTimeout({ timeoutMs: idleTimeoutMs, paused$ }) : identity),
      });
    const records$ = shareStream(
      key,
      () => createPosition({ stream: name, notify: socket.notify, onGap, keepsReverts }),
      subscribe,
    );
    return codec
      ? records$.pipe(
          decode(codec, { stream: name, onBadFrame: socket.notify }),
          tap({ error: socket.redact }),
        )
      : records$;
  }

  function request(
    given: string,
    params?: unknown,
    { repeatable, timeoutMs }: RelayRequestOptions = {},
  ): Observable<unknown> {
    const name = requireText('The request name', given);
    requireAtLeast(1, { timeoutMs });
    return requests.request({
      name,
      repeatable,
      timeoutMs,
      frame: (id) => encode({ type: 'request', id, name, params }),
      read: resultOf,
    });
  }

  const { status$, notices$, close } = socket;
  const client: RelayClient = {
    status$,
    notices$,
    close,
    stream,
    request,
    upstreamStatus: statuses.of,
  };
  return client as RelayClient<D>;
}
