/** The frames of Coinbase Exchange's feed, less the `product_id` that each gets as it is sent. */
import type { ModelTrade, SimulatedBook, SimulatedLevel } from './market-model.js';

/** Other events lie between two matches on the real feed, so their sequence numbers jump. */
const sequenceOf = (tradeId: number): number => tradeId * 7;

/** A trade as both REST and the feed show it. Its `side` is the maker's, not the taker's. */
export function coinbaseTrade({ id, time, price, size, side }: ModelTrade): object {
  const makerSide = side === 'buy' ? 'sell' : 'buy';
  return { trade_id: id, time: new Date(time).toISOString(), price, size, side: makerSide };
}

export function matchFrame(type: 'match' | 'last_match', trade: ModelTrade): object {
  return {
    type,
    sequence: sequenceOf(trade.id),
    maker_order_id: 'maker',
    taker_order_id: 'taker',
    ...coinbaseTrade(trade),
  };
}

/** The figures for the day and the month are made up from the one trade. */
export function tickerFrame(trade: ModelTrade, { bids, asks }: SimulatedBook): object {
  const { id, price, size, side, time } = trade;
  return {
    type: 'ticker',
    sequence: sequenceOf(id),
    trade_id: id,
    price,
    side,
    last_size: size,
    open_24h: price,
    low_24h: price,
    high_24h: price,
    volume_24h: size,
    volume_30d: size,
    best_bid: bids[0]?.price ?? price,
    best_bid_size: bids[0]?.size ?? '0',
    best_ask: asks[0]?.price ?? price,
    best_ask_size: asks[0]?.size ?? '0',
    time: new Date(time).toISOString(),
  };
}

export function snapshotFrame({ bids, asks }: SimulatedBook): object {
  const toRow = ({ price, size }: SimulatedLevel): string[] => [price, size];
  return { type: 'snapshot', bids: bids.map(toRow), asks: asks.map(toRow) };
}

export function l2UpdateFrame(side: 'bids' | 'asks', { price, size }: SimulatedLevel): object {
  const change = [side === 'bids' ? 'buy' : 'sell', price, size];
  return { type: 'l2update', changes: [change], time: new Date().toISOString() };
}

export function heartbeatFrame(lastTradeId: number): object {
  return {
    type: 'heartbeat',
    sequence: sequenceOf(lastTradeId),
    last_trade_id: lastTradeId,
    time: new Date().toISOString(),
  };
}
