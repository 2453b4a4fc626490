/** Bitfinex's public channels. Their rows are arrays, in which only position names a field. */
import { crc32 } from 'node:zlib';
import type { MarketModel, ModelTrade, SimulatedLevel } from './market-model.js';

/** What follows the channel id in a data frame. */
export type Payload = readonly unknown[];

/** What one subscription sends, and when. */
export interface Channel {
  /** Sent once, straight after `subscribed`. */
  readonly snapshot: Payload;
  readonly onTrade?: (trade: ModelTrade) => Payload[];
  readonly onLevel?: () => Payload[];
  /** The checksum of a book that has moved since it was last asked. */
  readonly checksum?: () => Payload[];
}

const SNAPSHOT_TRADES = 30;
const SNAPSHOT_CANDLES = 240;
const CHECKSUM_DEPTH = 25;
/** The minutes in each unit of a timeframe, such as the `h` of `3h`. */
const UNIT_MINUTES: Readonly<Record<string, number>> = {
  m: 1,
  h: 60,
  D: 1440,
  W: 10_080,
  M: 43_200,
};

export function tickerChannel(model: MarketModel, symbol: string): Channel {
  function current(): Payload {
    const { bids, asks } = model.controls.book(symbol);
    const lastTrade = model.trades(symbol).at(-1);
    const lastPrice = Number(lastTrade?.price ?? 0);
    const row = [
      Number(bids[0]?.price ?? lastPrice),
      Number(bids[0]?.size ?? 0),
      Number(asks[0]?.price ?? lastPrice),
      Number(asks[0]?.size ?? 0),
      0, // The day's change
      0, // The day's relative change
      lastPrice,
      Number(lastTrade?.size ?? 0), // The day's volume
      lastPrice, // The day's high
      lastPrice, // The day's low
      null, // An eleventh item, which Bitfinex has added since it documented the ten
    ];
    return [row];
  }
  return { snapshot: current(), onTrade: () => [current()] };
}

function tradeRow({ id, time, side, size, price }: ModelTrade): number[] {
  const amount = side === 'sell' ? -Number(size) : Number(size);
  return [id, time, amount, Number(price)];
}

/** The snapshot is newest first. Each later trade is sent twice: as executed, then as updated. */
export function tradesChannel(model: MarketModel, symbol: string): Channel {
  const newestFirst = model.trades(symbol).slice(-SNAPSHOT_TRADES).reverse();
  return {
    snapshot: [newestFirst.map(tradeRow)],
    onTrade: (trade) => [
      ['te', tradeRow(trade)],
      ['tu', tradeRow(trade)],
    ],
  };
}

interface Candle {
  readonly start: number;
  readonly open: number;
  readonly close: number;
  readonly high: number;
  readonly low: number;
  readonly volume: number;
}

function candleRow({ start, open, close, high, low, volume }: Candle): number[] {
  return [start, open, close, high, low, volume];
}

/** The snapshot is newest first. Each later trade sends the whole candle that it falls in. */
export function candlesChannel(model: MarketModel, symbol: string, timeframe: string): Channel {
  const spanMs = parseInt(timeframe) * (UNIT_MINUTES[timeframe.slice(-1)] ?? 1) * 60_000;
  const candles = new Map<number, Candle>();

  function addTrade(trade: ModelTrade): Candle {
    const start = trade.time - (trade.time % spanMs);
    const price = Number(trade.price);
    const before = candles.get(start) ?? { open: price, high: price, low: price, volume: 0 };
    const candle = {
      start,
      open: before.open,
      close: price,
      high: Math.max(before.high, price),
      low: Math.min(before.low, price),
      volume: Number((before.volume + Number(trade.size)).toFixed(8)),
    };
    candles.set(start, candle);
    if (candles.size > SNAPSHOT_CANDLES) candles.delete(Math.min(...candles.keys()));
    return candle;
  }

  for (const trade of model.trades(symbol)) addTrade(trade);
  return {
    snapshot: [[...candles.values()].reverse().map(candleRow)],
    onTrade(trade) {
      const row = candleRow(addTrade(trade));
      return [[row]];
    },
  };
}

interface BookEntry {
  readonly orderId: number;
  readonly price: number;
  /** Positive for a bid, and negative for an ask. */
  readonly amount: number;
}

/** A raw book's row is `[order id, price, amount]`, and any other's `[price, orders, amount]`. */
function bookRow({ orderId, price, amount }: BookEntry, isRaw: boolean): number[] {
  return isRaw ? [orderId, price, amount] : [price, 1, amount];
}

/** A zero in the middle removes an entry, and an amount of 1 or -1 says from which side. */
function removalRow({ orderId, price, amount }: BookEntry, isRaw: boolean): number[] {
  return [isRaw ? orderId : price, 0, Math.sign(amount)];
}

/**
 * A signed CRC-32 of the best entries, a bid and an ask in turn, with their numbers joined by `:`.
 */
function checksumOf(bestFirst: readonly BookEntry[], isRaw: boolean): number {
  const bids = bestFirst.filter(({ amount }) => amount > 0);
  const asks = bestFirst.filter(({ amount }) => amount < 0);
  const numbers: number[] = [];
  for (let rank = 0; rank < CHECKSUM_DEPTH; rank++) {
    for (const entry of [bids[rank], asks[rank]]) {
      if (entry) numbers.push(isRaw ? entry.orderId : entry.price, entry.amount);
    }
  }
  const unsigned = crc32(numbers.join(':'));
  return unsigned < 2 ** 31 ? unsigned : unsigned - 2 ** 32;
}

/** The best `length` levels of each side. Each level is one order, and no precision merges any. */
export function bookChannel(
  model: MarketModel,
  symbol: string,
  length: number,
  isRaw: boolean,
): Channel {
  /** The book as the client has been sent it, by side and price. */
  let shown = new Map<string, BookEntry>();
  let lastOrderId = 0;
  let hasMoved = false;

  function newOrderId(): number {
    lastOrderId++;
    return lastOrderId;
  }

  function entriesOf(levels: readonly SimulatedLevel[], sign: 1 | -1): [string, BookEntry][] {
    return levels.slice(0, length).map((level) => {
      const price = Number(level.price);
      const key = `${sign} ${price}`;
      const orderId = shown.get(key)?.orderId ?? newOrderId();
      return [key, { orderId, price, amount: sign * Number(level.size) }];
    });
  }

  /** The rows that bring the client's book up to date: removals first, then changes. */
  function catchUp(): number[][] {
    const { bids, asks } = model.controls.book(symbol);
    const current = new Map([...entriesOf(bids, 1), ...entriesOf(asks, -1)]);
    const rows: number[][] = [];
    for (const [key, entry] of shown) {
      if (!current.has(key)) rows.push(removalRow(entry, isRaw));
    }
    for (const [key, entry] of current) {
      if (shown.get(key)?.amount !== entry.amount) rows.push(bookRow(entry, isRaw));
    }
    shown = current;
    if (rows.length) hasMoved = true;
    return rows;
  }

  return {
    snapshot: [catchUp()],
    onLevel: () => catchUp().map((row) => [row]),
    checksum() {
      if (!hasMoved) return [];
      hasMoved = false;
      return [['cs', checksumOf([...shown.values()], isRaw)]];
    },
  };
}
