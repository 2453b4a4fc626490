import { createCoinbase } from '@millrace/coinbase';
import type { Client } from '@millrace/core';
import { createSignalR } from '@millrace/signalr';
import { createBittrex } from '@millrace/signalr/bittrex';
import { catchError, filter, map, merge, type Observable, of } from 'rxjs';
import { createTextFeed } from './text-feed.js';

export type Source = 'coinbase' | 'bittrex' | 'timing' | 'quotes';

export interface Row {
  readonly source: Source;
  readonly text: string;
}

/** One source's records and notices. Its failure is a row too, or `merge` would end them all. */
function rows(source: Source, client: Client, texts$: Observable<string>): Observable<Row> {
  return merge(
    client.notices$.pipe(map(({ type, message }) => `[${type}] ${message}`)),
    texts$.pipe(catchError((error: Error) => of(`[failed] ${error.message}`))),
  ).pipe(map((text) => ({ source, text })));
}

const describeTrade = (trade: { side: string; size: string; price: string }): string =>
  `${trade.side} ${trade.size} BTC at ${trade.price}`;

/** Subscribing opens all four sockets, and unsubscribing releases them. */
export function board(urls: Readonly<Record<Source, string>>): Observable<Row> {
  const coinbase = createCoinbase({ url: urls.coinbase });
  const bittrex = createBittrex({ url: urls.bittrex });
  const timing = createSignalR({ url: urls.timing, hub: 'timing' });
  const quotes = createTextFeed(urls.quotes, 'GOLD');

  const laps$ = timing
    .stream('lap', { subscribe: { method: 'Follow', args: ['car 7'] } })
    .pipe(map(([lap]) => `car 7 finished lap ${String(lap)}`));
  const gold$ = quotes.messages$.pipe(
    filter((line) => line.kind === 'quote'),
    map(({ market, bid, ask }) => `${market} ${bid} / ${ask}`),
  );

  return merge(
    rows('coinbase', coinbase, coinbase.trades('BTC-USD').pipe(map(describeTrade))),
    rows('bittrex', bittrex, bittrex.trades('USDT-BTC').pipe(map(describeTrade))),
    rows('timing', timing, laps$),
    rows('quotes', quotes, gold$),
  );
}
