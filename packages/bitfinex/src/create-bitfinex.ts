import type { Client, StreamOptions } from '@millrace/core';
import { createClientGroup, requireOptions } from '@millrace/core/provider';
import type { Book, BookOptions, Candle, HistoryOptions, Trade } from '@millrace/market';
import type { Observable } from 'rxjs';
import { tradingSymbol } from './arguments.js';
import { bookStream, rawBookStream } from './book.js';
import { candleStream } from './candles.js';
import { type ChannelPool, createChannelPool } from './channel-pool.js';
import { tickerStream } from './ticker.js';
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

type StreamFactory<O, T> = (pool: ChannelPool, symbol: string, options: O) => Observable<T>;

/** A client of Bitfinex's public channels. It does no I/O until a stream is subscribed to. */
export function createBitfinex(options: BitfinexOptions = {}): Bitfinex {
  requireOptions(options, 'url');
  const group = createClientGroup();
  const pool = createChannelPool(options, group);

  /** Makes a method that spells the symbol as Bitfinex does, and applies the client's `onGap`. */
  function toMethod<O extends StreamOptions, T>(createStream: StreamFactory<O, T>) {
    return (symbol: string, streamOptions?: O): Observable<T> => {
      const onGap = streamOptions?.onGap ?? options.onGap ?? 'notice';
      return createStream(pool, tradingSymbol(symbol), { ...streamOptions, onGap } as O);
    };
  }

  return {
    status$: group.status$,
    notices$: group.notices$,
    close: group.close,
    ticker: toMethod(tickerStream),
    trades: toMethod(tradeStream),
    book: toMethod(bookStream),
    rawBook: toMethod(rawBookStream),
    candles: toMethod(candleStream),
  };
}
