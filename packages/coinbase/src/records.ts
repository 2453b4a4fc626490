// Codecs that turn Coinbase's trades, tickers, heartbeats and products into our records.
import * as c from '@millrace/core/codecs';
import { decimal, type Side, type Trade, unsignedDecimal } from '@millrace/market';
import type { CoinbaseHeartbeat, CoinbaseProduct, CoinbaseTicker } from './types.js';

const venue = 'coinbase';

export const side: c.DirectCodec<Side> = /* @__PURE__ */ c.literal('buy', 'sell');

/** Reads an ISO 8601 time as Unix milliseconds. `Date.parse` alone would take `1` for a date. */
const time = /* @__PURE__ */ c.map(c.string, (text) => {
  const milliseconds = /^\d{4}-/.test(text) ? Date.parse(text) : NaN;
  return Number.isNaN(milliseconds) ? c.reject('an ISO 8601 time', text) : milliseconds;
});

interface WireTrade {
  readonly trade_id: number;
  readonly time: number;
  readonly side: Side;
  readonly price: string;
  readonly size: string;
}

interface WireTicker {
  readonly price: string;
  readonly best_bid: string;
  readonly best_ask: string;
  readonly best_bid_size?: string;
  readonly best_ask_size?: string;
  readonly open_24h?: string;
  readonly high_24h?: string;
  readonly low_24h?: string;
  readonly volume_24h?: string;
  readonly last_size?: string;
  readonly trade_id?: number;
  readonly sequence?: number;
  readonly side?: Side;
  readonly time?: number;
}

/** Reads a `match` frame or a REST trade. Both name the maker's side, and a `Trade` has the taker's. */
export function tradeCodec(symbol: string): c.DirectCodec<Trade> {
  const fields = { trade_id: c.integer, time, side, price: decimal, size: unsignedDecimal };
  return c.map(c.object<WireTrade>('trade', fields), (wire) => ({
    venue,
    symbol,
    id: String(wire.trade_id),
    time: wire.time,
    side: wire.side === 'buy' ? 'sell' : 'buy',
    price: wire.price,
    size: wire.size,
  }));
}

export function tickerCodec(symbol: string): c.DirectCodec<CoinbaseTicker> {
  const maybeDecimal = c.optional(decimal);
  const wireTicker = c.object<WireTicker>('ticker', {
    price: decimal,
    best_bid: decimal,
    best_ask: decimal,
    best_bid_size: maybeDecimal,
    best_ask_size: maybeDecimal,
    open_24h: maybeDecimal,
    high_24h: maybeDecimal,
    low_24h: maybeDecimal,
    volume_24h: maybeDecimal,
    last_size: maybeDecimal,
    trade_id: c.optional(c.integer),
    sequence: c.optional(c.integer),
    side: c.optional(side),
    time: c.optional(time),
  });
  return c.map(wireTicker, (wire) => ({
    venue,
    symbol,
    time: wire.time,
    sequence: wire.sequence,
    bid: wire.best_bid,
    bidSize: wire.best_bid_size,
    ask: wire.best_ask,
    askSize: wire.best_ask_size,
    last: wire.price,
    lastSize: wire.last_size,
    tradeId: wire.trade_id?.toString(),
    // Unlike a match, a ticker already names the taker's side.
    side: wire.side,
    open: wire.open_24h,
    high: wire.high_24h,
    low: wire.low_24h,
    volume: wire.volume_24h,
  }));
}

export function heartbeatCodec(symbol: string): c.DirectCodec<CoinbaseHeartbeat> {
  const wireHeartbeat = c.object<Record<'sequence' | 'last_trade_id' | 'time', number>>(
    'heartbeat',
    { sequence: c.integer, last_trade_id: c.integer, time },
  );
  return c.map(wireHeartbeat, (wire) => ({
    venue,
    symbol,
    time: wire.time,
    sequence: wire.sequence,
    lastTradeId: String(wire.last_trade_id),
  }));
}

export function productCodec(): c.DirectCodec<CoinbaseProduct> {
  return c.object<CoinbaseProduct>('product', {
    id: c.string,
    base_currency: c.string,
    quote_currency: c.string,
    base_increment: c.optional(decimal),
    quote_increment: c.optional(decimal),
    min_market_funds: c.optional(c.string),
    display_name: c.optional(c.string),
    status: c.optional(c.string),
    trading_disabled: c.optional(c.boolean),
  });
}
