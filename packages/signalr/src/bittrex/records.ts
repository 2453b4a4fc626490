// Decodes the payloads of hub `c2`, and gives their one-letter keys readable names.
import * as c from '@millrace/core/codecs';
import { type Book, type Level, type Side, type Trade, unsignedDecimal } from '@millrace/market';
import type { BittrexChange, BittrexDelta, BittrexSummary } from './types.js';

/** What `QueryExchangeState` gives. */
export interface MarketState extends Book {
  readonly nonce: number;
  readonly trades: readonly Trade[];
}

const venue = 'bittrex';
const CHANGE_TYPES = { 0: 'add', 1: 'remove', 2: 'update' } as const;
const SIDES = { BUY: 'buy', SELL: 'sell' } as const;

/** Reads an object under its wire keys, which are case-sensitive, and gives it readable ones. */
function renamed<W, T>(
  fields: { [K in keyof W]: c.DirectCodec<W[K]> },
  rename: (wire: W) => T,
): c.DirectCodec<T> {
  return c.map(c.object<W>('record', fields as never), rename);
}

/** A list that is absent counts as empty. */
const listOf = <T>(item: c.DirectCodec<T>): c.DirectCodec<T[]> =>
  c.map(c.optional(c.array(item)), (items) => items ?? []);

const sideCodec = (): c.DirectCodec<Side> => c.map(c.literal('BUY', 'SELL'), (type) => SIDES[type]);

export function deltaCodec(symbol: string): c.DirectCodec<BittrexDelta> {
  const change = renamed(
    { TY: c.literal('0', '1', '2'), R: unsignedDecimal, Q: unsignedDecimal },
    ({ TY: typeCode, R: price, Q: size }): BittrexChange => {
      const type = CHANGE_TYPES[typeCode];
      return { type, price, size: type === 'remove' ? '0' : size };
    },
  );
  const trade = renamed(
    { FI: c.string, T: c.integer, OT: sideCodec(), R: unsignedDecimal, Q: unsignedDecimal },
    ({ FI: id, T: time, OT: side, R: price, Q: size }): Trade => ({
      venue,
      symbol,
      id,
      time,
      side,
      price,
      size,
    }),
  );
  return renamed(
    { N: c.integer, Z: listOf(change), S: listOf(change), f: listOf(trade) },
    ({ N: nonce, Z: bids, S: asks, f: trades }) => ({ venue, symbol, nonce, bids, asks, trades }),
  );
}

export function stateCodec(symbol: string): c.DirectCodec<MarketState> {
  const level = renamed(
    { R: unsignedDecimal, Q: unsignedDecimal },
    ({ R: price, Q: size }): Level => ({ price, size }),
  );
  // Here a trade's id and price have other keys than in a delta.
  const trade = renamed(
    { I: c.string, T: c.integer, OT: sideCodec(), P: unsignedDecimal, Q: unsignedDecimal },
    ({ I: id, T: time, OT: side, P: price, Q: size }): Trade => ({
      venue,
      symbol,
      id,
      time,
      side,
      price,
      size,
    }),
  );
  // A state need not name its market, but one that names another is refused.
  const market = c.optional(c.literal(symbol));
  return renamed(
    { M: market, N: c.integer, Z: listOf(level), S: listOf(level), f: listOf(trade) },
    ({ N: nonce, Z: bids, S: asks, f: trades }) => ({ nonce, bids, asks, trades }),
  );
}

export function summaryCodec(): c.DirectCodec<BittrexSummary> {
  const decimal = c.optional(unsignedDecimal);
  const integer = c.optional(c.integer);
  const fields = {
    M: c.string,
    B: decimal,
    A: decimal,
    l: decimal,
    H: decimal,
    L: decimal,
    PD: decimal,
    V: decimal,
    m: decimal,
    T: integer,
    x: integer,
    G: integer,
    g: integer,
  };
  return renamed(fields, (wire) => ({
    venue,
    symbol: wire.M,
    time: wire.T,
    created: wire.x,
    bid: wire.B,
    ask: wire.A,
    last: wire.l,
    high: wire.H,
    low: wire.L,
    open: wire.PD,
    volume: wire.V,
    quoteVolume: wire.m,
    openBuyOrders: wire.G,
    openSellOrders: wire.g,
  }));
}
