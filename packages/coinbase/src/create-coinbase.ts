import { type Client, MillraceError, type StreamOptions } from '@millrace/core';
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
import { bookStream } from './book.js';
import { createFeed } from './feed.js';
import type { FeedFrame } from './frames.js';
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

const FEED_URL = 'wss://ws-feed.exchange.coinbase.com';
const REQUEST_RATE = { count: 8, perMs: 1000 };
const OTHER_PROTOCOLS = /\/\/[\w.-]*(advanced-trade|prime|international)[\w.-]*\.coinbase\.com/i;

function productId(symbol: string): string {
  const id = requireText('symbol', symbol).toUpperCase().replace('/', '-');
  if (/^[A-Z\d][\w-]*$/.test(id)) return id;
  throw new MillraceError('INVALID_ARGUMENT', 'symbol must be one product id, like BTC-USD');
}

function marketChannelOf({ type }: FeedFrame): string | undefined {
  if (type === 'l2update' || type === 'snapshot') return 'level2';
  if (type === 'match' || type === 'last_match') return 'matches';
  return type === 'ticker' || type === 'heartbeat' ? type : undefined;
}

/** Any type may use up a sequence number, so even unknown ones are passed on. */
function fullChannelOf({ type, product_id }: FeedFrame): string | undefined {
  return type === 'heartbeat' || product_id === undefined ? undefined : 'full';
}

type Sequenced = Pick<CoinbaseTicker, 'sequence'>;

/** Frames can come out of order, and a late one would pass for the latest state. */
function skipLate<T extends Sequenced>(records$: Observable<T>): Observable<T> {
  let latest = 0;
  return records$.pipe(
    filter(({ sequence = latest }) => sequence === (latest = Math.max(latest, sequence))),
  );
}

/** A client of the Coinbase Exchange feed. It does no I/O until a stream is subscribed to. */
export function createCoinbase(options: CoinbaseOptions = {}): Coinbase {
  requireOptions(options, 'url');
  const { url = FEED_URL, credentials, maxBackfill = 50_000, requestTimeoutMs, retry } = options;
  requireAtLeast(0, { maxBackfill });
  requireAtLeast(1, { requestTimeoutMs });
  if (typeof url !== 'function' && OTHER_PROTOCOLS.test(String(url))) {
    const summary = 'Advanced Trade, Prime and International speak other protocols';
    throw new MillraceError('UNSUPPORTED', summary, { hint: 'Use a Coinbase Exchange feed.' });
  }
  const group = createClientGroup();
  // The limit is for an address, so both sockets share it.
  const limiter = createRateLimiter(options.sendRate ?? REQUEST_RATE);
  const feed = createFeed({ ...options, url }, limiter, marketChannelOf);
  // `matches` and `full` send the same `match` frames, which one socket could not tell apart.
  const fullFeed = createFeed({ ...options, url }, limiter, fullChannelOf);
  group.add(feed.socket);
  group.add(fullFeed.socket);
  const get = createRest(options, group.closed$);
  const sources = { feed, fetchTrades: createBackfill(get, retry), maxBackfill };

  const withDefaults = ({ idleTimeoutMs, onGap }: StreamOptions = {}): StreamOptions => ({
    idleTimeoutMs,
    onGap: onGap ?? options.onGap ?? 'notice',
  });
  const plain =
    <T extends Sequenced>(channel: string, codecOf: (product: string) => c.DirectCodec<T>) =>
    (symbol: string, own?: StreamOptions): Observable<T> => {
      const product = productId(symbol);
      const spec = { name: `${channel} ${product}`, codec: codecOf(product), replayLatest: true };
      return feed.stream(channel, product, { ...withDefaults(own), ...spec, transform: skipLate });
    };

  return {
    status$: group.status$,
    notices$: group.notices$,
    close: group.close,
    ticker: plain('ticker', tickerCodec),
    heartbeat: plain('heartbeat', heartbeatCodec),
    trades: (symbol, own) => tradeStream(sources, productId(symbol), withDefaults(own)),
    full: (symbol, own) => fullStream(fullFeed, productId(symbol), withDefaults(own)),
    book: (symbol, own) =>
      bookStream(feed, credentials ? 'level2' : 'level2_batch', productId(symbol), {
        ...withDefaults(own),
        depth: own?.depth,
      }),
    products: () => get('/products', c.array(productCodec())),
    product: (symbol) => get(urlPath`/products/${productId(symbol)}`, productCodec()),
  };
}
