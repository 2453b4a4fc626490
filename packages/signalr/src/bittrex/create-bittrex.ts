import type { Client, StreamOptions } from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import { requireOptions, requireText } from '@millrace/core/provider';
import type { Book, BookOptions, HistoryOptions, Trade } from '@millrace/market';
import { filter, type Observable } from 'rxjs';
import type { SignalR } from '../create-signalr.js';
import { createBittrexHub } from './bittrex-hub.js';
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
  // A slash is not turned into a dash, since what others call `TRX/BTC` is `BTC-TRX` here.
  const hint = 'The pricing currency comes first.';
  throw invalidArgument('symbol must be one market, like USDT-BTC', hint);
}

/** A client of Bittrex's hub `c2`. It does no I/O until a stream is subscribed to. */
export function createBittrex(options: BittrexOptions): Bittrex {
  requireOptions(options, 'url');
  const hub = createBittrexHub(options);
  const withDefaults = <O extends StreamOptions>(given?: O): O =>
    ({ ...given, onGap: given?.onGap ?? options.onGap }) as O;

  return {
    ...hub.client,
    request: hub.request,
    trades: (symbol, given) => tradeStream(hub, marketName(symbol), withDefaults(given)),
    book: (symbol, given) => bookStream(hub, marketName(symbol), withDefaults(given)),
    deltas: (symbol, given) => deltaStream(hub, marketName(symbol), withDefaults(given)),
    summaries: (given) => summaryStream(hub, withDefaults(given)),
    summaryState: () => summaryState(hub),
    ticker(symbol, given) {
      const name = marketName(symbol);
      return summaryStream(hub, withDefaults(given)).pipe(
        filter((summary) => summary.symbol === name),
        filter(isTicker),
      );
    },
  };
}
