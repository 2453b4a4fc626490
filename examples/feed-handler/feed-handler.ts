import type { Coinbase } from '@millrace/coinbase';
import type { InputRowOf } from '@millrace/kdb';
import type { Kdb, Published } from '@millrace/kdb/node';
import { distinctUntilChanged, map, merge, type Observable, skip } from 'rxjs';
import { TABLES } from './schema.js';

type Rows<Table extends keyof typeof TABLES> = Observable<InputRowOf<(typeof TABLES)[Table]>>;

const DEPTH = 5;

/** `BTC-USD` becomes `BTCUSD`, which q can spell as a literal. */
const symOf = (product: string): string => product.toUpperCase().replace(/[^A-Z\d]/g, '');

function bookRows(coinbase: Coinbase, product: string): Rows<'book'> {
  const sym = symOf(product);
  return coinbase.book(product, { depth: DEPTH }).pipe(
    // A row records a change, which the opening snapshot is not.
    skip(1),
    map(({ bids, asks }) => ({
      time: new Date(),
      sym,
      bids: bids.map(({ price }) => price),
      bsizes: bids.map(({ size }) => size),
      asks: asks.map(({ price }) => price),
      asizes: asks.map(({ size }) => size),
    })),
  );
}

function tradeRows(coinbase: Coinbase, product: string): Rows<'trade'> {
  const sym = symOf(product);
  return coinbase.ticker(product).pipe(
    // Each subscription opens with the latest trade, which after a reconnect we may already have.
    distinctUntilChanged((last, next) => !!next.tradeId && next.tradeId === last.tradeId),
    map(({ time, last, bid, ask, side, tradeId, lastSize }) => ({
      time: new Date(time ?? Date.now()),
      sym,
      price: last,
      bid,
      ask,
      side: side ?? null,
      tid: tradeId ?? null,
      size: lastSize ?? null,
    })),
  );
}

/** Publishes `book` and `trade` while subscribed, and emits each batch that is accepted. */
export function feedHandler(
  coinbase: Coinbase,
  tickerplant: Kdb,
  products: readonly string[],
): Observable<Published> {
  const books$ = merge(...products.map((product) => bookRows(coinbase, product)));
  const trades$ = merge(...products.map((product) => tradeRows(coinbase, product)));
  return merge(
    books$.pipe(tickerplant.publish('book', { columns: TABLES.book })),
    trades$.pipe(tickerplant.publish('trade', { columns: TABLES.trade })),
  );
}
