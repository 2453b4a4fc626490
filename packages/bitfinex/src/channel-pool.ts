import type { Connection, Notice, SubscriptionSpec } from '@millrace/core';
import { createSocketPool, shareKeyText } from '@millrace/core/internal';
import { type ClientGroup, createRateLimiter, requireAtLeast } from '@millrace/core/provider';
import { Observable } from 'rxjs';
import { type ChannelSocket, createChannelSocket } from './channel-socket.js';
import type { BitfinexFrame } from './frames.js';
import { type ChannelRequest, topicOf } from './requests.js';
import { type Session, sessionSettingsOf } from './session.js';
import type { BitfinexOptions } from './types.js';

const DEFAULT_CONNECT_RATE = { count: 20, perMs: 60_000 };

type ChannelSpec<P, T> = Omit<SubscriptionSpec<BitfinexFrame, P, T>, 'open' | 'close'>;

/** A client's channels, spread over as many sockets as they need. */
export interface ChannelPool {
  /** Streams one channel. The spec's codec is given each `DataFrame` of it. */
  readonly stream: <P, T = P>(request: ChannelRequest, spec: ChannelSpec<P, T>) => Observable<T>;
  /** The session of a connection on which a channel has been opened. */
  readonly sessionOf: (connection: Connection<BitfinexFrame>) => Session;
  readonly notify: (notice: Notice) => void;
}

/** The shared stream that holds a topic on one socket. */
interface Claim {
  readonly streamKey: string;
  subscriberCount: number;
}

interface PooledSocket extends ChannelSocket {
  readonly claims: Map<string, Claim>;
}

/** Claims a topic for one more subscriber, and returns the function that gives the claim up. */
function claimTopic({ claims }: PooledSocket, topic: string, streamKey: string): () => void {
  const claim = claims.get(topic) ?? { streamKey, subscriberCount: 0 };
  claims.set(topic, claim);
  claim.subscriberCount++;
  return () => {
    claim.subscriberCount--;
    if (claim.subscriberCount === 0) claims.delete(topic);
  };
}

export function createChannelPool(options: BitfinexOptions, group: ClientGroup): ChannelPool {
  const { connectRate = DEFAULT_CONNECT_RATE } = options;
  const settings = sessionSettingsOf(options);
  const connectLimiter = createRateLimiter(connectRate);
  /**
   * A socket that is idle or has failed is used again, not replaced. That clears its failure from
   * `status$`, and keeps its number in traces, by which a recorder sees that a connection has ended.
   */
  const sockets = createSocketPool<PooledSocket>(group, 'reuse');
  const sessions = new WeakMap<Connection<BitfinexFrame>, Session>();

  function addSocket(): PooledSocket {
    const channelSocket = createChannelSocket(options, settings, connectLimiter);
    return sockets.add({ ...channelSocket, claims: new Map() });
  }

  // The first socket is made at once, so that malformed options throw here.
  addSocket();

  /** Bitfinex refuses a topic twice on one socket, so a stream with other options needs another. */
  function socketFor(topic: string, streamKey: string): PooledSocket {
    const carriesStream = ({ claims }: PooledSocket): boolean =>
      claims.get(topic)?.streamKey === streamKey;
    const hasRoom = ({ claims }: PooledSocket): boolean =>
      !claims.has(topic) && claims.size < settings.maxChannelsPerSocket;
    return sockets.find(carriesStream) ?? sockets.find(hasRoom) ?? addSocket();
  }

  function stream<P, T>(request: ChannelRequest, spec: ChannelSpec<P, T>): Observable<T> {
    requireAtLeast(1, { idleTimeoutMs: spec.idleTimeoutMs });
    const topic = topicOf(request);
    const key = shareKeyText([JSON.stringify(request), spec.key, spec.idleTimeoutMs, spec.onGap]);

    return new Observable<T>((subscriber) => {
      const socket = socketFor(topic, key);
      subscriber.add(claimTopic(socket, topic, key));
      const shared$ = socket.mux.stream({
        ...spec,
        key,
        open(connection) {
          const session = socket.sessionFor(connection);
          sessions.set(connection, session);
          return session.open(request);
        },
        close: (_topic, connection) => socket.sessionFor(connection).close(topic),
      });
      return shared$.subscribe(subscriber);
    });
  }

  return {
    stream,
    notify: group.notify,
    sessionOf: (connection) => sessions.get(connection) as Session,
  };
}
