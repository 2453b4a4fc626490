import {
  type Connection,
  createSocket,
  createSubscriptionMux,
  frameText,
  MillraceError,
  type Socket,
  type SocketUrl,
  type SubscriptionSpec,
} from '@millrace/core';
import { createRedactor, type RateLimiter } from '@millrace/core/provider';
import * as c from '@millrace/core/codecs';
import {
  ignoreElements,
  map,
  merge,
  type MonoTypeOperatorFunction,
  type Observable,
  of,
  throwError,
  timeout,
} from 'rxjs';
import { type FeedFrame, parseFrame } from './frames.js';
import { signatures } from './sign.js';
import { createSubscriptionTracker, type SubscriptionTracker, topicOf } from './subscriptions.js';
import { createTopicCache } from './topic-cache.js';
import type { CoinbaseOptions } from './types.js';

type ChannelSpec<P, T> = Omit<SubscriptionSpec<FeedFrame, P, T>, 'open' | 'close'> & {
  /** Set it for a channel that only assists another, so that silence does not cost the connection. */
  readonly mayGoUnanswered?: boolean;
};

/** One socket to Coinbase's feed, and its subscriptions. */
export interface FeedSocket {
  readonly socket: Socket<FeedFrame>;
  readonly stream: <P, T = P>(
    channel: string,
    product: string,
    spec: ChannelSpec<P, T>,
  ) => Observable<T>;
}

interface ListedChannel {
  readonly name: string;
  readonly product_ids?: string[];
}

const listedChannels = /* @__PURE__ */ c.array(
  /* @__PURE__ */ c.object<ListedChannel>('channel', {
    name: c.string,
    product_ids: /* @__PURE__ */ c.optional(/* @__PURE__ */ c.array(c.string)),
  }),
);

/** The topics of a `subscriptions` frame, which lists all that the connection is subscribed to. */
function listedTopics(frame: FeedFrame): string[] {
  return listedChannels
    .read(frame.channels)
    .flatMap(({ name, product_ids = [] }) => product_ids.map((product) => topicOf(name, product)));
}

function answerTimeout(stream: string, timeoutMs: number): MonoTypeOperatorFunction<void> {
  const summary = `${stream} got no reply in ${timeoutMs} ms`;
  const error = (): Error => new MillraceError('TIMEOUT', summary, { sent: true });
  return timeout({ first: timeoutMs, with: () => throwError(error) });
}

/** `channelOf` names the channel that a frame belongs to on this socket. */
export function createFeedSocket(
  options: CoinbaseOptions & { readonly url: SocketUrl },
  limiter: RateLimiter,
  channelOf: (frame: FeedFrame) => string | undefined,
): FeedSocket {
  const { heartbeat, onGap, retry, requestTimeoutMs = 30_000 } = options;
  const topics = createTopicCache();
  let current: { connection: Connection<FeedFrame>; tracker: SubscriptionTracker } | undefined;
  /** The product of the latest frame, which the server is therefore known to accept. */
  let probedProduct = 'BTC-USD';
  let redactor = createRedactor();

  const signature$ = signatures(options, (signature, ...credentials) => {
    socket.addSecrets(...credentials);
    // Each frame has a signature of its own, so only the latest is remembered.
    redactor = createRedactor();
    redactor.add(signature, ...credentials);
  });

  /**
   * The protocol has no ping and browsers cannot send one, so a quiet link asks for heartbeats.
   * It signs like any other subscription, since the direct feed takes no anonymous one.
   */
  const probe = (): Observable<object> =>
    signature$.pipe(
      map((signature) => ({
        type: 'subscribe',
        product_ids: [probedProduct],
        channels: ['heartbeat'],
        ...signature,
      })),
    );

  const socket = createSocket<FeedFrame>({
    ...options,
    heartbeat: heartbeat === false ? false : { ...heartbeat, message: heartbeat?.message ?? probe },
    parse: (frame) => parseFrame(frameText(frame)),
  });

  function trackerFor(connection: Connection<FeedFrame>): SubscriptionTracker {
    if (current?.connection !== connection) {
      current = { connection, tracker: createSubscriptionTracker(connection, limiter, signature$) };
    }
    return current.tracker;
  }

  function handleError(frame: FeedFrame): void {
    const parts = [frame.message, frame.reason].filter((part) => typeof part === 'string');
    const message = redactor.redact(parts.join(': '));
    const wasRefusal = current?.tracker.handleError(message);
    if (!wasRefusal) socket.notify({ type: 'info', stream: 'coinbase', message });
  }

  function routeData(frame: FeedFrame, deliver: (topic: string, frame: FeedFrame) => void): void {
    const channel = channelOf(frame);
    if (!channel) return;
    const product = frame.product_id;
    if (typeof product !== 'string') c.reject('a product_id', product);
    probedProduct = product;
    const topic = topics.get(channel, product);
    current?.tracker.confirm(topic);
    deliver(topic, frame);
  }

  const mux = createSubscriptionMux(socket, {
    onGap,
    retry,
    route(frame, deliver) {
      if (frame.type === 'subscriptions') {
        for (const topic of listedTopics(frame)) current?.tracker.confirm(topic);
      } else if (frame.type === 'error') {
        handleError(frame);
      } else {
        routeData(frame, deliver);
      }
    },
  });

  function stream<P, T>(channel: string, product: string, spec: ChannelSpec<P, T>): Observable<T> {
    return mux.stream({
      ...spec,
      open(connection) {
        const topic = topics.add(channel, product);
        let answer$ = trackerFor(connection).join(channel, product);
        if (!spec.mayGoUnanswered) {
          answer$ = answer$.pipe(answerTimeout(spec.name, requestTimeoutMs));
        }
        // Data can come before the answer, so the route opens at once and only a refusal matters.
        return merge(answer$.pipe(ignoreElements()), of(topic));
      },
      close() {
        current?.tracker.leave(topicOf(channel, product));
        return undefined;
      },
    });
  }

  return { socket, stream };
}
