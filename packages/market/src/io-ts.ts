// io-ts types of the records that every venue shares.
import * as c from '@millrace/core/codecs';
import { jsonType } from '@millrace/core/codecs/internal';
import type { Type } from 'io-ts';
import { decimal, unsignedDecimal } from './decimal.js';
import type * as records from './types.js';

const market = { venue: c.string, symbol: c.string };
const maybeDecimal = c.optional(decimal);
const level = c.object<Level>('Level', { price: decimal, size: unsignedDecimal });

export type Trade = records.Trade;
export const Trade: Type<Trade, unknown> = jsonType(
  c.object<Trade>('Trade', {
    ...market,
    id: c.string,
    time: c.number,
    side: c.literal('buy', 'sell'),
    price: decimal,
    size: unsignedDecimal,
  }),
);

export type Ticker = records.Ticker;
export const Ticker: Type<Ticker, unknown> = jsonType(
  c.object<Ticker>('Ticker', {
    ...market,
    bid: decimal,
    ask: decimal,
    last: decimal,
    high: maybeDecimal,
    low: maybeDecimal,
    volume: maybeDecimal,
    bidSize: maybeDecimal,
    askSize: maybeDecimal,
    time: c.optional(c.number),
  }),
);

export type Candle = records.Candle;
export const Candle: Type<Candle, unknown> = jsonType(
  c.object<Candle>('Candle', {
    ...market,
    time: c.number,
    open: decimal,
    high: decimal,
    low: decimal,
    close: decimal,
    volume: decimal,
  }),
);

export type Level = records.Level;
export const Level: Type<Level, unknown> = jsonType(level);

export type Book = records.Book;
export const Book: Type<Book, unknown> = jsonType(
  c.object<Book>('Book', { bids: c.array(level), asks: c.array(level) }),
);
