import {
  type Connection,
  createSocket,
  createSubscriptionMux,
  type Frame,
  frameText,
  type Notice,
  type SubscriptionMux,
  type SubscriptionSpec,
} from '@millrace/core';
import { type ClientGroup, createRateLimiter, requireAtLeast } from '@millrace/core/provider';
import { shareKeyText } from '@millrace/core/internal';
import { Observable } from 'rxjs';
import { confFrame } from './checks.js';
import { type BitfinexFrame, type ControlFrame, parseFrame } from './frames.js';
import { type ChannelRequest, topicOf } from './requests.js';
import { createSession, type Session } from './session.js';
import type { BitfinexOptions } from './types.js';

const FEED_URL = 'wss://api-pub.bitfinex.com/ws/2';
const CONNECT_RATE = { count: 20, perMs: 60_000 };
const MAX_UNHEARD = 10;

type Spec<P, T> = Omit<SubscriptionSpec<BitfinexFrame, P, T>, 'open' | 'close'>;

/** Channels, spread over as many sockets as they need. Each payload is a `DataFrame`. */
export interface Feed {
  readonly stream: <P, T = P>(request: ChannelRequest, spec: Spec<P, T>) => Observable<T>;
  readonly sessionOf: (connection: Connection<BitfinexFrame>) => Session;
  readonly notify: (notice: Notice) => void;
}

/** One socket, and for each of its topics the stream that holds it. */
interface Line {
  readonly mux: SubscriptionMux<BitfinexFrame>;
  readonly tenants: Map<string, { readonly key: string; observers: number }>;
  readonly use: (connection: Connection<BitfinexFrame>) => Session;
}

export function createFeed(options: BitfinexOptions, group: ClientGroup): Feed {
  const { url = FEED_URL, connectRate = CONNECT_RATE, heartbeat, onGap, retry } = options;
  const { sequenceNumbers = true } = options;
  const { maxChannelsPerSocket = 25, requestTimeoutMs = 30_000 } = options;
  requireAtLeast(1, { maxChannelsPerSocket, requestTimeoutMs });
  const conf = confFrame(options);
  const limiter = createRateLimiter(connectRate);
  const sessions = new WeakMap<object, Session>();
  let pings = 0;
  const ping = (): object => ({ event: 'ping', cid: ++pings });

  function createLine(): Line {
    let session: Session | undefined;
    /** A lingering socket can reconnect with no stream on it, and hear of a restart meanwhile. */
    let unheard: ControlFrame[] = [];

    function parse(data: Frame): BitfinexFrame {
      const frame = parseFrame(frameText(data));
      if (!session && frame.event === 'info') unheard = [...unheard, frame].slice(-MAX_UNHEARD);
      return frame;
    }

    const socket = createSocket<BitfinexFrame>({
      ...options,
      url,
      beforeConnect$: limiter.turn$,
      heartbeat: heartbeat !== false && { ...heartbeat, message: heartbeat?.message ?? ping },
      parse,
      handshake({ send }) {
        [session, unheard] = [undefined, []];
        if (conf) send(conf);
      },
    });
    const { notify } = group.add(socket);

    function use(connection: Connection<BitfinexFrame>): Session {
      if (session?.connection === connection) return session;
      const settings = { notify, conf, sequenceNumbers, maxChannelsPerSocket, requestTimeoutMs };
      session = createSession(connection, settings);
      sessions.set(connection, session);
      unheard.forEach(session.control);
      return session;
    }

    const mux = createSubscriptionMux(socket, {
      onGap,
      retry,
      route(frame, deliver) {
        if (frame.event !== undefined) session?.control(frame);
        else {
          const topic = session?.route(frame);
          if (topic) deliver(topic, frame);
        }
      },
    });
    return { mux, use, tenants: new Map() };
  }

  // The first socket is made at once, so that malformed options throw here.
  const lines = [createLine()];

  /** Bitfinex refuses a channel twice on one socket, so one with other options goes on another. */
  function lineFor(topic: string, key: string): Line {
    const line =
      lines.find(({ tenants }) => tenants.get(topic)?.key === key) ??
      lines.find(({ tenants }) => !tenants.has(topic) && tenants.size < maxChannelsPerSocket);
    return line ?? (lines[lines.push(createLine()) - 1] as Line);
  }

  function stream<P, T>(request: ChannelRequest, spec: Spec<P, T>): Observable<T> {
    requireAtLeast(1, { idleTimeoutMs: spec.idleTimeoutMs });
    const topic = topicOf(request);
    const key = shareKeyText([JSON.stringify(request), spec.key, spec.idleTimeoutMs, spec.onGap]);
    return new Observable<T>((subscriber) => {
      const { mux, tenants, use } = lineFor(topic, key);
      const tenant = tenants.get(topic) ?? { key, observers: 0 };
      tenants.set(topic, tenant);
      tenant.observers++;
      subscriber.add(() => --tenant.observers || tenants.delete(topic));
      const shared$ = mux.stream({
        ...spec,
        key,
        open: (connection) => use(connection).open(request),
        close: (_, connection) => use(connection).close(topic),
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
