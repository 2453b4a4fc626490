import type { Book, Trade } from '@millrace/market';
import type { MarketControls } from '@millrace/testing';
import { map, type Observable } from 'rxjs';
import type { Random } from '../random.js';
import type { Feed } from '../scenario.js';
import { numberedRecords } from './numbered-records.js';

export interface Venue {
  readonly book: (symbol: string) => Observable<Book>;
  readonly trades: (symbol: string) => Observable<Trade>;
}

/** The truth of one market. */
export interface Market {
  readonly trade: () => unknown;
  readonly move: () => unknown;
  readonly feeds: (venue: Venue, trades?: Partial<Feed>) => Feed[];
}

const PRICES_A_SIDE = 4;

const viewText = ({ bids, asks }: Book): string =>
  [bids, asks]
    .map((side) => side.map(({ price, size }) => `${Number(size)}@${Number(price)}`).join(' '))
    .join(' | ');

export function createMarket(server: MarketControls, symbol: string, random: Random): Market {
  const trades = numberedRecords(
    (serial) => `${server.trade(symbol, { size: `${serial}.5` })}/${serial}.5`,
  );
  let newest = '';

  // No view comes twice, as each size is new and the newest level is never removed.
  const views = numberedRecords((serial) => {
    const side = random.pick(['bids', 'asks'] as const);
    const price = String((side === 'bids' ? 90 : 110) + random.below(PRICES_A_SIDE));
    const exists = server.book(symbol)[side].some((level) => level.price === price);
    const removes = exists && price !== newest && !random.below(3);
    server.setLevel(symbol, side, price, removes ? '0' : String(serial));
    if (!removes) newest = price;
    return viewText(server.book(symbol));
  });
  views.send();
  trades.send();

  return {
    trade: trades.send,
    move: views.send,
    feeds: (venue, own) => [
      {
        ...views,
        stream: `book ${symbol}`,
        guarantee: 'state',
        open: () => venue.book(symbol).pipe(map(viewText)),
      },
      {
        ...trades,
        stream: `trades ${symbol}`,
        guarantee: 'recovers',
        ...own,
        open: () => venue.trades(symbol).pipe(map(({ id, size }) => `${id}/${size}`)),
      },
    ],
  };
}
