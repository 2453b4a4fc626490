export { type CandleOptions, toCandles } from './candles.js';
export { addDecimals, compareDecimals, decimal, isZero, unsignedDecimal } from './decimal.js';
export type { FeedReporting } from './reporting.js';
export { type HistoryOptions, joinTrades, type TradeBatch } from './join-trades.js';
export { keepBook, type KeepBookOptions, type KeptBookSpec } from './keep-book.js';
export {
  type BookOptions,
  createOrderBook,
  type OrderBook,
  type OrderBookOptions,
  topLevels,
} from './order-book.js';
export type { Book, BookSide, Candle, Level, Market, Side, Ticker, Trade } from './types.js';
