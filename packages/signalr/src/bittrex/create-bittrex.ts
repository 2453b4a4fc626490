import { type Client, MillraceError, type StreamOptions } from '@millrace/core';
import { requireOptions, requireText } from '@millrace/core/provider';
import type { Book, BookOptions, HistoryOptions, Trade } from '@millrace/market';
import { filter, type Observable } from 'rxjs';
import type { SignalR } from '../create-signalr.js';
import { createFeed } from './feed.js';
import { bookStream, deltaStream, tradeStream } from './markets.js';
import { isTicker, summaryState, summaryStream } from './summaries.js';
import type { BittrexDelta, BittrexOptions, BittrexSummary, BittrexTicker } from './types.js';

/** A `symbol` has its pricing currency first: `BTC-TRX` is TRX in BTC. A malformed one throws. */
export interface Bittrex extends Client, Pick<SignalR, 'request'> {
  /** The market's summary, each time that Bittrex sends one. */
  readonly ticker: (symbol: string, options?: StreamOptions) => Observable<BittrexTicker>;
  /** The last 100 trades, then each new one: once each, oldest first. */
  readonly trades: (symbol: string, options?: HistoryOptions) => Observable<Trade>;
  /** The best levels, whenever they change. All depths share one subscription. */
  readonly book: (symbol: string, options?: BookOptions) => Observable<Book>;
  /** The market's pushes under readable names. A break in their nonces is a gap. */
  readonly deltas: (symbol: string, options?: StreamOptions) => Observable<BittrexDelta>;
  /** The summary of each market that has changed. */
  readonly summaries: (options?: StreamOptions) => Observable<BittrexSummary>;
  /** Cold: asks once for the summaries of all markets. */
  readonly summaryState: () => Observable<BittrexSummary[]>;
}

function marketName(symbol: string): string {
  const name = requireText('symbol', symbol).toUpperCase();
  if (/^[A-Z\d]+-[A-Z\d]+$/.test(name)) return name;
  // `TRX/BTC` is not taken for `TRX-BTC`: by the usual reading it is `BTC-TRX`.
  throw new MillraceError('INVALID_ARGUMENT', 'symbol must be one market, like USDT-BTC', {
    hint: 'The pricing currency comes first.',
  });
}

/** A client of Bittrex's hub `c2`. It does no I/O until a stream is subscribed to. */
export function createBittrex(options: BittrexOptions): Bittrex {
  requireOptions(options, 'url');
  const feed = createFeed(options);
  const withGap = <O extends StreamOptions>(own?: O): O =>
    ({ ...own, onGap: own?.onGap ?? options.onGap }) as O;

  return {
    ...feed.client,
    request: feed.request,
    trades: (symbol, own) => tradeStream(feed, marketName(symbol), withGap(own)),
    book: (symbol, own) => bookStream(feed, marketName(symbol), withGap(own)),
    deltas: (symbol, own) => deltaStream(feed, marketName(symbol), withGap(own)),
    summaries: (own) => summaryStream(feed, withGap(own)),
    summaryState: () => summaryState(feed),
    ticker(symbol, own) {
      const name = marketName(symbol);
      return summaryStream(feed, withGap(own)).pipe(
        filter((summary) => summary.symbol === name),
        filter(isTicker),
      );
    },
  };
}
