import type { Client, StreamOptions } from '@millrace/core';
import { createClientGroup, requireOptions } from '@millrace/core/provider';
import * as c from '@millrace/core/codecs';
import type { Book, BookOptions, Candle, HistoryOptions, Trade } from '@millrace/market';
import type { Observable } from 'rxjs';
import { tradingSymbol } from './arguments.js';
import { bookStream, rawBookStream } from './book.js';
import { candleStream } from './candles.js';
import { createFeed, type Feed } from './feed.js';
import type { DataFrame } from './frames.js';
import { tickerCodec } from './records.js';
import { tradeStream } from './trades.js';
import type {
  BitfinexBookOptions,
  BitfinexCandleOptions,
  BitfinexOptions,
  BitfinexOrder,
  BitfinexTicker,
} from './types.js';

/** A `symbol` is a trading pair such as `tBTCUSD` or `BTC/USD`. A malformed one throws. */
export interface Bitfinex extends Client {
  /** A late subscriber gets the latest one at once. */
  readonly ticker: (symbol: string, options?: StreamOptions) => Observable<BitfinexTicker>;
  /** The venue's recent trades, then each new one: once, and oldest first. */
  readonly trades: (symbol: string, options?: HistoryOptions) => Observable<Trade>;
  /** The best levels, whenever they change. Bitfinex sends at most 250 a side. */
  readonly book: (symbol: string, options?: BitfinexBookOptions) => Observable<Book>;
  /** Like `book`, but order by order. */
  readonly rawBook: (symbol: string, options?: BookOptions) => Observable<Book<BitfinexOrder>>;
  /** The venue's recent candles, oldest first, then each one again whenever it changes. */
  readonly candles: (symbol: string, options?: BitfinexCandleOptions) => Observable<Candle>;
}

function tickerStream(
  feed: Feed,
  symbol: string,
  options: StreamOptions,
): Observable<BitfinexTicker> {
  const { read } = tickerCodec(symbol);
  const codec = c.codec('ticker', (frame) => read((frame as DataFrame).body));
  const spec = { ...options, name: `ticker ${symbol}`, codec, replayLatest: true };
  return feed.stream({ channel: 'ticker', symbol }, spec);
}

/** A client of Bitfinex's public channels. It does no I/O until a stream is subscribed to. */
export function createBitfinex(options: BitfinexOptions = {}): Bitfinex {
  requireOptions(options, 'url');
  const group = createClientGroup();
  const feed = createFeed(options, group);
  const method =
    <O extends StreamOptions, T>(stream: (feed: Feed, symbol: string, own: O) => Observable<T>) =>
    (symbol: string, own?: O): Observable<T> => {
      const onGap = own?.onGap ?? options.onGap ?? 'notice';
      return stream(feed, tradingSymbol(symbol), { ...own, onGap } as O);
    };

  return {
    status$: group.status$,
    notices$: group.notices$,
    close: group.close,
    ticker: method(tickerStream),
    trades: method(tradeStream),
    book: method(bookStream),
    rawBook: method(rawBookStream),
    candles: method(candleStream),
  };
}
