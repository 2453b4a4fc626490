import {
  createRateLimiter,
  createRedactor,
  createSocket,
  createSubscriptionMux,
  frameText,
  MillraceError,
  parseJson,
  type Socket,
  type SocketUrl,
  type SubscriptionSpec,
} from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { merge, type Observable, of, throwError, timeout } from 'rxjs';
import { createRoster, type Roster, topicId } from './roster.js';
import { signatures } from './sign.js';
import type { CoinbaseOptions } from './types.js';

export type FeedFrame = Readonly<Record<string, unknown>>;

type Spec<P, T> = Omit<SubscriptionSpec<FeedFrame, P, T>, 'open' | 'close'> & {
  /** For a channel that only assists another: the server need not answer it. */
  readonly mayGoUnanswered?: boolean;
};

/** One socket and its subscriptions. */
export interface Feed {
  readonly socket: Socket<FeedFrame>;
  readonly stream: <P, T = P>(channel: string, product: string, spec: Spec<P, T>) => Observable<T>;
}

const REQUEST_RATE = { count: 8, perMs: 1000 };
const DAMAGED_BOOK_FRAME = /"type":\s*"(?:l2update|snapshot)".*?"product_id":\s*"([^"]+)"/;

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

function parseFrame(text: string): FeedFrame {
  try {
    const frame = parseJson(text);
    return c.isObject(frame) ? frame : c.reject('an object', frame);
  } catch (error) {
    // Book frames have no sequence, so this is the only chance to tell a book that it missed one.
    const product = DAMAGED_BOOK_FRAME.exec(text.slice(0, 1000))?.[1];
    if (product === undefined) throw error;
    return { type: 'l2update', product_id: product };
  }
}

/** `channelOf` names the channel that a frame belongs to on this socket. */
export function createFeed(
  options: CoinbaseOptions & { readonly url: SocketUrl },
  channelOf: (frame: FeedFrame) => string | undefined,
): Feed {
  const { heartbeat, sendRate = REQUEST_RATE, requestTimeoutMs = 30_000 } = options;
  const limiter = createRateLimiter(sendRate);
  let redactor = createRedactor();
  const signature$ = signatures(options, (...secrets) => {
    redactor = createRedactor();
    redactor.add(...secrets);
  });
  let roster: Roster | undefined;
  let rostered: unknown;
  let knownProduct = 'BTC-USD';

  /** The protocol has no ping and browsers cannot send one, so a quiet link asks for heartbeats. */
  const probe = (): object => ({
    type: 'subscribe',
    product_ids: [knownProduct],
    channels: ['heartbeat'],
  });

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
      const id = `${channel} ${product}`;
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
        const id$ = of(topicId(channel, product));
        return merge(spec.mayGoUnanswered ? answer$ : answer$.pipe(timeout(deadline)), id$);
      },
      close: (id) => void roster?.leave(String(id)),
    });
  }

  return { socket, stream };
}
