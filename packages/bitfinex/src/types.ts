import type { ConnectionOptions, Rate, SocketUrl } from '@millrace/core';
import type { BookOptions, HistoryOptions, Level, Ticker } from '@millrace/market';

export interface BitfinexOptions extends ConnectionOptions {
  /** Default `wss://api-pub.bitfinex.com/ws/2`. */
  readonly url?: SocketUrl | undefined;
  /** Whether to ask for sequence numbers, which reveal a lost frame at once. Default `true`. */
  readonly sequenceNumbers?: boolean | undefined;
  /** Whether to ask for book checksums. Default `true`. */
  readonly checksums?: boolean | undefined;
  /** Further channels go on another socket. Default 25. */
  readonly maxChannelsPerSocket?: number | undefined;
  /** Paces this client's connection attempts. Default 20 a minute, the limit for one address. */
  readonly connectRate?: Rate | undefined;
  /** How long a subscribe or unsubscribe may go unanswered before a reconnect. Default 30,000. */
  readonly requestTimeoutMs?: number | undefined;
}

export interface BitfinexBookOptions extends BookOptions {
  /** `'P0'` is the finest grouping of prices and `'P4'` the coarsest. Default `'P0'`. */
  readonly precision?: 'P0' | 'P1' | 'P2' | 'P3' | 'P4' | undefined;
  /** `'F0'` sends each change at once, and `'F1'` every 2 s. Default `'F0'`. */
  readonly frequency?: 'F0' | 'F1' | undefined;
}

export type Timeframe =
  '1m' | '5m' | '15m' | '30m' | '1h' | '3h' | '6h' | '12h' | '1D' | '1W' | '7D' | '14D' | '1M';

export interface BitfinexCandleOptions extends HistoryOptions {
  /** `'1M'` is a month. Default `'1m'`, a minute. */
  readonly timeframe?: Timeframe | undefined;
}

export interface BitfinexTicker extends Ticker {
  /** The move of the price over 24 hours. */
  readonly change?: string | undefined;
  /** `change` as a fraction: `0.01` is 1%. */
  readonly changeRelative?: string | undefined;
}

/** One resting order of a raw book. */
export interface BitfinexOrder extends Level {
  readonly id: string;
}
