import { roundTrip } from '@millrace/support';
import { firstValueFrom, of } from 'rxjs';
import { expect, it } from 'vitest';
import { toCandles } from './index.js';
import { Book, Candle, Ticker, Trade } from './io-ts.js';

const market = { venue: 'coinbase', symbol: 'BTC-USD' };
const trade = { ...market, id: '1', time: 5, side: 'buy', price: '1.50', size: '2' } as const;

it('reads each kind of record back from JSON', async () => {
  const candle = await firstValueFrom(of(trade).pipe(toCandles({ intervalMs: 10 })));
  const ticker = { ...market, bid: '1', ask: '2', last: '1' };
  const book = { bids: [{ price: '1', size: '2', orderId: 2n ** 60n }], asks: [] };
  expect(roundTrip(Trade, trade)).toEqual(trade);
  expect(roundTrip(Candle, candle)).toEqual(candle);
  expect(roundTrip(Ticker, ticker)).toEqual(ticker);
  expect(roundTrip(Book, book)).toEqual(book);
});

it.each([{ price: 1.5 }, { price: '1e3' }, { size: '-1' }, { side: 'bid' }])(
  'does not take a record with %j for a trade',
  (change) => expect(Trade.is({ ...trade, ...change })).toBe(false),
);
