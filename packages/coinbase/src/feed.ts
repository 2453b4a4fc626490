import {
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
import { ignoreElements, map, merge, type Observable, of, throwError, timeout } from 'rxjs';
import { type FeedFrame, parseFrame } from './frames.js';
import { createRoster, type Roster, topicId } from './roster.js';
import { signatures } from './sign.js';
import type { CoinbaseOptions } from './types.js';

type Spec<P, T> = Omit<SubscriptionSpec<FeedFrame, P, T>, 'open' | 'close'> & {
  /** For a channel that only assists another: the server need not answer it. */
  readonly mayGoUnanswered?: boolean;
};

/** One socket and its subscriptions. */
export interface Feed {
  readonly socket: Socket<FeedFrame>;
  readonly stream: <P, T = P>(channel: string, product: string, spec: Spec<P, T>) => Observable<T>;
}

interface Listed {
  readonly name: string;
  readonly product_ids?: string[];
}

const listedChannels = /* @__PURE__ */ c.array(
  /* @__PURE__ */ c.object<Listed>('channel', {
    name: c.string,
    product_ids: /* @__PURE__ */ c.optional(/* @__PURE__ */ c.array(c.string)),
  }),
);

/** `channelOf` names the channel that a frame belongs to on this socket. */
export function createFeed(
  options: CoinbaseOptions & { readonly url: SocketUrl },
  limiter: RateLimiter,
  channelOf: (frame: FeedFrame) => string | undefined,
): Feed {
  const { heartbeat, requestTimeoutMs = 30_000 } = options;
  let redactor = createRedactor();
  const signature$ = signatures(options, (signature, ...credentials) => {
    socket.addSecrets(...credentials);
    // Each frame has a signature of its own, so only the latest is remembered.
    redactor = createRedactor();
    redactor.add(signature, ...credentials);
  });
  let roster: Roster | undefined;
  let rostered: unknown;
  let knownProduct = 'BTC-USD';

  /** Spares each book update the joining and hashing of a new string. */
  const bookIds = new Map<string, string>();
  const routeId = (channel: string, product: string): string =>
    (channel === 'level2' && bookIds.get(product)) || `${channel} ${product}`;

  /**
   * The protocol has no ping and browsers cannot send one, so a quiet link asks for heartbeats.
   * It signs like any other subscription, since the direct feed takes no anonymous one.
   */
  const probe = (): Observable<object> =>
    signature$.pipe(
      map((signature) => ({
        type: 'subscribe',
        product_ids: [knownProduct],
        channels: ['heartbeat'],
        ...signature,
      })),
    );

  const socket = createSocket<FeedFrame>({
    ...options,
    heartbeat: heartbeat !== false && { ...heartbeat, message: heartbeat?.message ?? probe },
    parse: (frame) => parseFrame(frameText(frame)),
  });

  function readControl(frame: FeedFrame): void {
    if (frame.type === 'subscriptions') {
      for (const { name, product_ids = [] } of listedChannels.read(frame.channels)) {
        for (const product of product_ids) roster?.confirm(topicId(name, product));
      }
      return;
    }
    const parts = [frame.message, frame.reason].filter((part) => typeof part === 'string');
    const message = redactor.redact(parts.join(': '));
    if (!roster?.refuse(message)) socket.notify({ type: 'info', stream: 'coinbase', message });
  }

  const mux = createSubscriptionMux(socket, {
    onGap: options.onGap,
    retry: options.retry,
    route(frame, deliver) {
      const { type, product_id: product } = frame;
      if (type === 'subscriptions' || type === 'error') {
        readControl(frame);
        return;
      }
      const channel = channelOf(frame);
      if (!channel) return;
      if (typeof product !== 'string') c.reject('a product_id', product);
      knownProduct = product;
      const id = routeId(channel, product);
      roster?.confirm(id);
      deliver(id, frame);
    },
  });

  function stream<P, T>(channel: string, product: string, spec: Spec<P, T>): Observable<T> {
    const silence = (): MillraceError =>
      new MillraceError('TIMEOUT', `${spec.name} got no reply in ${requestTimeoutMs} ms`, {
        sent: true,
      });
    const deadline = { first: requestTimeoutMs, with: () => throwError(silence) };
    return mux.stream({
      ...spec,
      open(connection) {
        if (!roster || rostered !== connection) {
          roster = createRoster((rostered = connection), limiter, signature$);
        }
        const answer$ = roster.join(channel, product);
        // Data can come before the reply, so the route opens at once.
        const id = topicId(channel, product);
        if (id.startsWith('level2')) bookIds.set(product, id);
        const timed$ = spec.mayGoUnanswered ? answer$ : answer$.pipe(timeout(deadline));
        return merge(timed$.pipe(ignoreElements()), of(id));
      },
      close(id) {
        roster?.leave(String(id));
        return undefined;
      },
    });
  }

  return { socket, stream };
}
