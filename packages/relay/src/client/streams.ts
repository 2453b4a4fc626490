import {
  decode,
  type GapPolicy,
  parseTaggedJson,
  stallTimeout,
  stringifyTaggedJson,
} from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { requireAtLeast, requireText } from '@millrace/core/provider';
import { type Observable, tap } from 'rxjs';
import type { Push, SubscribeFrame } from '../protocol.js';
import { compileWhere } from '../where.js';
import { pushCodec, resultOf } from './frames.js';
import { createPosition, type Position, type Received } from './position.js';
import type { RelaySocket } from './relay-socket.js';
import { createStreamSharing } from './stream-sharing.js';
import type { RelayClient, RelayStreamOptions } from './types.js';
import { createUpstreamStatuses } from './upstream-statuses.js';

/** What one subscription asks of the relay, and how it treats silence and gaps. */
interface StreamRequest extends Pick<RelayStreamOptions, 'idleTimeoutMs' | 'onGap'> {
  readonly name: string;
  /** Streams with equal keys share a subscription. */
  readonly key: string;
  readonly filter: Pick<SubscribeFrame, 'where' | 'params'>;
}

/** The streams of one client. Each resumes from its position after a reconnect. */
export function createStreams(
  { socket, requests, subscriptions, encode }: RelaySocket,
  clientOnGap: GapPolicy | undefined,
): Pick<RelayClient, 'stream' | 'upstreamStatus'> {
  const statuses = createUpstreamStatuses(socket.closed$);
  const shareStream = createStreamSharing();

  function subscribe(request: StreamRequest, position: Position): Observable<Received> {
    const { name, key, filter, idleTimeoutMs, onGap } = request;
    return subscriptions.stream<Push, Received>({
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
      transform(pushes$, { resumed, connection: { paused$ } }) {
        const received$ = position.follow(pushes$.pipe(statuses.track(name)), resumed);
        if (!idleTimeoutMs) return received$;
        return received$.pipe(stallTimeout({ timeoutMs: idleTimeoutMs, paused$ }));
      },
    });
  }

  function stream(givenName: string, options: RelayStreamOptions = {}): Observable<unknown> {
    const name = requireText('The stream name', givenName);
    const { where, params, codec, idleTimeoutMs, onGap = clientOnGap } = options;
    requireAtLeast(1, { idleTimeoutMs });
    // The relay does the filtering. Compiling here only throws early for a malformed filter.
    if (where !== undefined) compileWhere(where);
    const key = stringifyTaggedJson([name, where, params, idleTimeoutMs, onGap]);
    // The filter is copied, so that a reconnect asks for the same even if the caller changes it.
    const filter = parseTaggedJson(stringifyTaggedJson({ where, params })) as object;
    const keepsReverts = where !== undefined && 'reverted' in where;

    const records$ = shareStream(
      key,
      () => createPosition({ stream: name, notify: socket.notify, onGap, keepsReverts }),
      (position) => subscribe({ name, key, filter, idleTimeoutMs, onGap }, position),
    );
    if (!codec) return records$;
    return records$.pipe(
      decode(codec, { stream: name, onBadFrame: socket.notify }),
      tap({ error: socket.redact }),
    );
  }

  return { stream, upstreamStatus: statuses.of };
}
