/** The messages of Bittrex's `c2` hub, whose field names are cut down to a letter or two. */
import { deflateRawSync } from 'node:zlib';
import type { MarketModel, ModelTrade, SimulatedLevel } from '../exchanges/market-model.js';

const SNAPSHOT_FILLS = 100;
const SNAPSHOT_LEVELS = 500;

/** What a delta does to a level, under the code that Bittrex sends as `TY`. */
export const LEVEL_CHANGE = { add: 0, remove: 1, update: 2 };

/** Marks a decimal with `#`, for `pack` to write as a bare number with its spelling kept. */
const bare = (decimal: string): string => `#${decimal}`;

/** A message travels as JSON, deflated, in base64. */
export function pack(message: object): string {
  const json = JSON.stringify(message).replace(/"#([^"]*)"/g, '$1');
  return deflateRawSync(json).toString('base64');
}

/** `Q` is the quantity, and `R` the rate. */
function levelOf({ price, size }: SimulatedLevel): object {
  return { Q: bare(size), R: bare(price) };
}

/** `OT` is the order type, `Q` the quantity, and `T` the time. */
function fillOf({ side, size, time }: ModelTrade): object {
  return { OT: side.toUpperCase(), Q: bare(size), T: time };
}

/** `M` is the market, `Z` its bids, `S` its asks, and `f` its fills. */
const emptyDelta = (symbol: string): object => ({ M: symbol, Z: [], S: [], f: [] });

export function levelDelta(
  symbol: string,
  side: 'bids' | 'asks',
  level: SimulatedLevel,
  change: number,
): object {
  const field = side === 'bids' ? 'Z' : 'S';
  return { ...emptyDelta(symbol), [field]: [{ TY: change, ...levelOf(level) }] };
}

/** In a delta, a fill's id is `FI` and its price `R`. */
export function fillDelta(symbol: string, trade: ModelTrade): object {
  return { ...emptyDelta(symbol), f: [{ FI: trade.id, R: bare(trade.price), ...fillOf(trade) }] };
}

/** A market's book and latest fills, as of the delta numbered `nonce`. */
export function exchangeState(model: MarketModel, symbol: string, nonce: number): object {
  const { bids, asks } = model.controls.book(symbol);
  const newestFirst = model.trades(symbol).slice(-SNAPSHOT_FILLS).reverse();
  return {
    M: symbol,
    N: nonce,
    Z: bids.slice(0, SNAPSHOT_LEVELS).map(levelOf),
    S: asks.slice(0, SNAPSHOT_LEVELS).map(levelOf),
    // Here a fill's id is `I` and its price `P`.
    f: newestFirst.map((trade) => ({
      I: trade.id,
      P: bare(trade.price),
      F: 'FILL',
      ...fillOf(trade),
    })),
  };
}

/** The figures for the day are made up from the last trade. */
export function summaryOf(model: MarketModel, symbol: string): object {
  const { bids, asks } = model.controls.book(symbol);
  const lastTrade = model.trades(symbol).at(-1);
  const lastPrice = lastTrade ? bare(lastTrade.price) : null;
  const volume = bare(lastTrade?.size ?? '0');
  return {
    M: symbol,
    H: lastPrice, // High
    L: lastPrice, // Low
    V: volume,
    l: lastPrice,
    m: volume, // Base volume
    T: Date.now(),
    B: bids[0] ? bare(bids[0].price) : lastPrice,
    A: asks[0] ? bare(asks[0].price) : lastPrice,
    G: bids.length, // Open buy orders
    g: asks.length, // Open sell orders
    PD: lastPrice, // The previous day's price
    x: 0, // When the market was created
  };
}
