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

const listOf = <T>(item: c.DirectCodec<T>): c.DirectCodec<T[]> =>
  c.map(c.optional(c.array(item)), (items) => items ?? []);

const side = (): c.DirectCodec<Side> => c.map(c.literal('BUY', 'SELL'), (type) => SIDES[type]);

export function deltaCodec(symbol: string): c.DirectCodec<BittrexDelta> {
  const change = renamed(
    { TY: c.literal('0', '1', '2'), R: unsignedDecimal, Q: unsignedDecimal },
    ({ TY, R, Q }): BittrexChange => ({
      type: CHANGE_TYPES[TY],
      price: R,
      size: TY === '1' ? '0' : Q,
    }),
  );
  const fill = renamed(
    { FI: c.string, T: c.integer, OT: side(), R: unsignedDecimal, Q: unsignedDecimal },
    ({ FI, T, OT, R, Q }): Trade => ({
      venue,
      symbol,
      id: FI,
      time: T,
      side: OT,
      price: R,
      size: Q,
    }),
  );
  return renamed(
    { N: c.integer, Z: listOf(change), S: listOf(change), f: listOf(fill) },
    ({ N, Z, S, f }) => ({ venue, symbol, nonce: N, bids: Z, asks: S, trades: f }),
  );
}

export function stateCodec(symbol: string): c.DirectCodec<MarketState> {
  const level = renamed({ R: unsignedDecimal, Q: unsignedDecimal }, ({ R, Q }): Level => ({
    price: R,
    size: Q,
  }));
  // Here a fill's id and price have other keys than in a delta.
  const fill = renamed(
    { I: c.string, T: c.integer, OT: side(), P: unsignedDecimal, Q: unsignedDecimal },
    ({ I, T, OT, P, Q }): Trade => ({ venue, symbol, id: I, time: T, side: OT, price: P, size: Q }),
  );
  const M = c.optional(c.literal(symbol));
  return renamed(
    { M, N: c.integer, Z: listOf(level), S: listOf(level), f: listOf(fill) },
    ({ N, Z, S, f }) => ({ nonce: N, bids: Z, asks: S, trades: f }),
  );
}

export function summaryCodec(): c.DirectCodec<BittrexSummary> {
  const figure = c.optional(unsignedDecimal);
  const whole = c.optional(c.integer);
  const prices = { B: figure, A: figure, l: figure, H: figure, L: figure, PD: figure };
  return renamed(
    { M: c.string, ...prices, V: figure, m: figure, T: whole, x: whole, G: whole, g: whole },
    (wire) => ({
      ...{ venue, symbol: wire.M, time: wire.T, created: wire.x },
      ...{ bid: wire.B, ask: wire.A, last: wire.l, high: wire.H, low: wire.L, open: wire.PD },
      ...{ volume: wire.V, quoteVolume: wire.m, openBuyOrders: wire.G, openSellOrders: wire.g },
    }),
  );
}
