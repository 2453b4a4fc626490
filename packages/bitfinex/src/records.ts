// Codecs of tickers, trades and candles, which Bitfinex sends as arrays without field names.
import * as c from '@millrace/core/codecs';
import { type Candle, decimal, type Trade } from '@millrace/market';
import type { BitfinexTicker } from './types.js';

const venue = 'bitfinex';

/** Reads an array whose items are the fields of `T`, in order. Further items are ignored. */
export function positionalCodec<T>(name: string, fields: c.Fields<T>): c.DirectCodec<T> {
  const keys = Object.keys(fields);
  const { read } = c.object<T>(name, fields);
  return c.codec(name, (input) => {
    if (!Array.isArray(input)) return c.reject('an array', input);
    const named: Record<string, unknown> = {};
    keys.forEach((key, index) => {
      named[key] = input[index] as unknown;
    });
    return read(named);
  });
}

export const numericId: c.DirectCodec<string> = /* @__PURE__ */ c.map(c.string, (text) =>
  /^\d{1,40}$/.test(text) ? text : c.reject('an id', text),
);

/** Bitfinex gives a sale or an ask a negative amount. */
export const withoutSign = (amount: string): string =>
  amount[0] === '-' ? amount.slice(1) : amount;

export function tickerCodec(symbol: string): c.DirectCodec<BitfinexTicker> {
  const maybeDecimal = c.optional(decimal);
  const fields = positionalCodec<Omit<BitfinexTicker, 'venue' | 'symbol' | 'time'>>('ticker', {
    bid: decimal,
    bidSize: maybeDecimal,
    ask: decimal,
    askSize: maybeDecimal,
    change: maybeDecimal,
    changeRelative: maybeDecimal,
    last: decimal,
    volume: maybeDecimal,
    high: maybeDecimal,
    low: maybeDecimal,
  });
  return c.map(fields, (ticker) => ({ venue, symbol, ...ticker }));
}

export function tradeCodec(symbol: string): c.DirectCodec<Trade> {
  const fields = positionalCodec<{ id: string; time: number; amount: string; price: string }>(
    'trade',
    {
      id: numericId,
      time: c.integer,
      amount: decimal,
      price: decimal,
    },
  );
  return c.map(fields, ({ id, time, amount, price }) => ({
    venue,
    symbol,
    id,
    time,
    side: amount[0] === '-' ? 'sell' : 'buy',
    price,
    size: withoutSign(amount),
  }));
}

export function candleCodec(symbol: string): c.DirectCodec<Candle> {
  // Bitfinex puts the close straight after the open, not after the high and the low.
  const fields = positionalCodec<Omit<Candle, 'venue' | 'symbol'>>('candle', {
    time: c.integer,
    open: decimal,
    close: decimal,
    high: decimal,
    low: decimal,
    volume: decimal,
  });
  return c.map(fields, (candle) => ({ venue, symbol, ...candle }));
}
