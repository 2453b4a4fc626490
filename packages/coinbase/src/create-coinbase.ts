import { type Client, MillraceError, type SocketUrl, type StreamOptions } from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import {
  createClientGroup,
  createRateLimiter,
  requireAtLeast,
  requireOptions,
  requireText,
} from '@millrace/core/provider';
import * as c from '@millrace/core/codecs';
import { urlPath } from '@millrace/http';
import type { Book, BookOptions, Trade } from '@millrace/market';
import { filter, type Observable } from 'rxjs';
import { createBackfill } from './backfill.js';
import { createBookStreams } from './book.js';
import { createFeedSocket } from './feed-socket.js';
import { fullChannelOf, marketChannelOf } from './frames.js';
import type { FullEvent } from './full-events.js';
import { fullStream } from './full.js';
import { heartbeatCodec, productCodec, tickerCodec } from './records.js';
import { createRest } from './rest.js';
import { tradeStream } from './trades.js';
import type {
  CoinbaseHeartbeat,
  CoinbaseOptions,
  CoinbaseProduct,
  CoinbaseTicker,
} from './types.js';

/** A `symbol` is a product id such as `BTC-USD`. A malformed one throws. */
export interface Coinbase extends Client {
  /** A late subscriber gets the latest one at once. */
  readonly ticker: (symbol: string, options?: StreamOptions) => Observable<CoinbaseTicker>;
  /** Each new trade once, in order. Lost ones are fetched before the stream goes on. */
  readonly trades: (symbol: string, options?: StreamOptions) => Observable<Trade>;
  /** The best levels, whenever they change. All depths share one subscription. */
  readonly book: (symbol: string, options?: BookOptions) => Observable<Book>;
  readonly heartbeat: (symbol: string, options?: StreamOptions) => Observable<CoinbaseHeartbeat>;
  /** Every order event, checked by sequence number. Coinbase wants `credentials` for it. */
  readonly full: (symbol: string, options?: StreamOptions) => Observable<FullEvent>;
  /** Cold: one REST request for each subscriber, as is `product`. */
  readonly products: () => Observable<CoinbaseProduct[]>;
  readonly product: (symbol: string) => Observable<CoinbaseProduct>;
}

const DEFAULT_URL = 'wss://ws-feed.exchange.coinbase.com';
const DEFAULT_SEND_RATE = { count: 8, perMs: 1000 };
const OTHER_PROTOCOLS = /\/\/[\w.-]*(advanced-trade|prime|international)[\w.-]*\.coinbase\.com/i;

function productId(symbol: string): string {
  const id = requireText('symbol', symbol).toUpperCase().replace('/', '-');
  if (/^[A-Z\d][\w-]*$/.test(id)) return id;
  throw invalidArgument('symbol must be one product id, like BTC-USD');
}

type Sequenced = Pick<CoinbaseTicker, 'sequence'>;

/** Frames can come out of order, and a late one would pass for the latest state. */
function skipLate<T extends Sequenced>(records$: Observable<T>): Observable<T> {
  let latest = 0;
  return records$.pipe(
    filter(({ sequence }) => {
      if (sequence === undefined) return true;
      if (sequence < latest) return false;
      latest = sequence;
      return true;
    }),
  );
}

function refuseOtherProtocols(url: SocketUrl): void {
  if (typeof url === 'function' || !OTHER_PROTOCOLS.test(String(url))) return;
  const summary = 'Advanced Trade, Prime and International speak other protocols';
  throw new MillraceError('UNSUPPORTED', summary, { hint: 'Use a Coinbase Exchange feed.' });
}

/** A client of the Coinbase Exchange feed. It does no I/O until a stream is subscribed to. */
export function createCoinbase(options: CoinbaseOptions = {}): Coinbase {
  requireOptions(options, 'url');
  const { url = DEFAULT_URL, credentials, maxBackfill = 50_000, requestTimeoutMs, retry } = options;
  requireAtLeast(0, { maxBackfill });
  requireAtLeast(1, { requestTimeoutMs });
  refuseOtherProtocols(url);

  const group = createClientGroup();
  // Coinbase limits the requests of an IP address, so both sockets share one limiter.
  const limiter = createRateLimiter(options.sendRate ?? DEFAULT_SEND_RATE);
  const feed = createFeedSocket({ ...options, url }, limiter, marketChannelOf);
  // `matches` and `full` send the same `match` frames, which one socket could not tell apart.
  const fullFeed = createFeedSocket({ ...options, url }, limiter, fullChannelOf);
  group.add(feed.socket);
  group.add(fullFeed.socket);
  const get = createRest(options, group.closed$);
  const tradeSources = { feed, fetchTrades: createBackfill(get, retry), maxBackfill };
  // Coinbase serves the unbatched `level2` channel only to those who sign in.
  const bookStream = createBookStreams(feed, credentials ? 'level2' : 'level2_batch');

  const withDefaults = ({ idleTimeoutMs, onGap }: StreamOptions = {}): StreamOptions => ({
    idleTimeoutMs,
    onGap: onGap ?? options.onGap ?? 'notice',
  });

  /** Makes the method of a channel on which each record replaces the one before. */
  function latestStateMethod<T extends Sequenced>(
    channel: string,
    codecFor: (product: string) => c.DirectCodec<T>,
  ): (symbol: string, streamOptions?: StreamOptions) => Observable<T> {
    return (symbol, streamOptions) => {
      const product = productId(symbol);
      return feed.stream(channel, product, {
        ...withDefaults(streamOptions),
        name: `${channel} ${product}`,
        codec: codecFor(product),
        replayLatest: true,
        transform: skipLate,
      });
    };
  }

  return {
    status$: group.status$,
    notices$: group.notices$,
    close: group.close,
    ticker: latestStateMethod('ticker', tickerCodec),
    heartbeat: latestStateMethod('heartbeat', heartbeatCodec),
    trades: (symbol, streamOptions) =>
      tradeStream(tradeSources, productId(symbol), withDefaults(streamOptions)),
    full: (symbol, streamOptions) =>
      fullStream(fullFeed, productId(symbol), withDefaults(streamOptions)),
    book: (symbol, streamOptions) =>
      bookStream(productId(symbol), {
        ...withDefaults(streamOptions),
        depth: streamOptions?.depth,
      }),
    products: () => get('/products', c.array(productCodec())),
    product: (symbol) => get(urlPath`/products/${productId(symbol)}`, productCodec()),
  };
}
