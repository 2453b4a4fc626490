import { crc32 } from 'node:zlib';
import type { MarketModel, ModelTrade } from './market-model.js';

/** What follows the channel id in a data frame. */
export type Payload = readonly unknown[];

/** What one subscription sends, and when. */
export interface Channel {
  readonly opening: Payload[];
  readonly onTrade?: (trade: ModelTrade) => Payload[];
  readonly onLevel?: () => Payload[];
  /** The checksum of a book that has moved since it was last asked. */
  readonly checksum?: () => Payload[];
}

const SNAPSHOT_TRADES = 30;
const SNAPSHOT_CANDLES = 240;
const MINUTES: Readonly<Record<string, number>> = { m: 1, h: 60, D: 1440, W: 10_080, M: 43_200 };

export function tickerChannel(model: MarketModel, symbol: string): Channel {
  function current(): Payload[] {
    const { bids, asks } = model.controls.book(symbol);
    const { price = 0, size = 0 } = model.trades(symbol).at(-1) ?? {};
    const [bid, ask] = [bids[0], asks[0]].map((best) => [best?.price ?? price, best?.size ?? 0]);
    return [[[...[bid, ask, 0, 0, price, size, price, price].flat().map(Number), null]]];
  }
  return { opening: current(), onTrade: current };
}

export function tradesChannel(model: MarketModel, symbol: string): Channel {
  const toRow = ({ id, time, side, size, price }: ModelTrade): number[] => [
    ...[id, time],
    side === 'sell' ? -Number(size) : Number(size),
    Number(price),
  ];
  return {
    opening: [[model.trades(symbol).slice(-SNAPSHOT_TRADES).reverse().map(toRow)]],
    onTrade: (trade) => ['te', 'tu'].map((label) => [label, toRow(trade)]),
  };
}

export function candlesChannel(model: MarketModel, symbol: string, timeframe: string): Channel {
  const spanMs = parseInt(timeframe) * (MINUTES[timeframe.slice(-1)] ?? 1) * 60_000;
  const rows = new Map<number, number[]>();
  function include(trade: ModelTrade): number[] {
    const [start, price] = [trade.time - (trade.time % spanMs), Number(trade.price)];
    const [, open = price, , high = price, low = price, volume = 0] = rows.get(start) ?? [];
    const total = Number((volume + Number(trade.size)).toFixed(8));
    const row = [start, open, price, Math.max(high, price), Math.min(low, price), total];
    rows.set(start, row);
    if (rows.size > SNAPSHOT_CANDLES) rows.delete(Math.min(...rows.keys()));
    return row;
  }
  model.trades(symbol).forEach(include);
  return { opening: [[[...rows.values()].reverse()]], onTrade: (trade) => [[include(trade)]] };
}

interface Entry {
  readonly orderId: number;
  readonly price: number;
  readonly amount: number;
}

/** Each level is one order. Every precision shows the levels as they are. */
export function bookChannel(
  model: MarketModel,
  symbol: string,
  length: number,
  isRaw: boolean,
): Channel {
  let shown = new Map<string, Entry>();
  let orders = 0;
  let hasMoved = false;
  const toRow = ({ orderId, price, amount }: Entry): number[] =>
    isRaw ? [orderId, price, amount] : [price, 1, amount];
  const toRemoval = ({ orderId, price, amount }: Entry): number[] =>
    isRaw ? [orderId, 0, Math.sign(amount)] : [price, 0, Math.sign(amount)];

  /** The rows that turn what was shown into the best `length` levels of now. */
  function catchUp(): number[][] {
    const before = shown;
    const { bids, asks } = model.controls.book(symbol);
    shown = new Map();
    for (const [sign, levels] of [[1, bids] as const, [-1, asks] as const]) {
      for (const level of levels.slice(0, length)) {
        const [price, amount] = [Number(level.price), sign * Number(level.size)];
        const key = `${sign} ${price}`;
        shown.set(key, { orderId: before.get(key)?.orderId ?? ++orders, price, amount });
      }
    }
    const gone = [...before].filter(([key]) => !shown.has(key));
    const changed = [...shown].filter(([key, { amount }]) => before.get(key)?.amount !== amount);
    hasMoved ||= gone.length + changed.length > 0;
    return [
      ...gone.map(([, entry]) => toRemoval(entry)),
      ...changed.map(([, entry]) => toRow(entry)),
    ];
  }

  function checksum(): Payload[] {
    if (!hasMoved) return [];
    hasMoved = false;
    const all = [...shown.values()];
    const sides = [1, -1].map((sign) => all.filter(({ amount }) => Math.sign(amount) === sign));
    const ranked = Array.from({ length: 25 }, (_, rank) =>
      sides.flatMap((side) => side[rank] ?? []),
    );
    const numbers = ranked
      .flat()
      .flatMap((entry) => [isRaw ? entry.orderId : entry.price, entry.amount]);
    return [['cs', crc32(numbers.join(':')) | 0]];
  }

  return { opening: [[catchUp()]], onLevel: () => catchUp().map((row) => [row]), checksum };
}
