// The records that every exchange client emits.

/** Whether the taker bought or sold. */
export type Side = 'buy' | 'sell';

/** Where a record comes from, so that streams of several venues can be merged. */
export interface Market {
  /** Such as `'coinbase'`. */
  readonly venue: string;
  /** As the venue spells it. */
  readonly symbol: string;
}

/** Prices and sizes, here and in every other type, are exact decimal strings with no exponent. */
export interface Trade extends Market {
  /** Unique within the market. */
  readonly id: string;
  /** Unix milliseconds. */
  readonly time: number;
  /** The taker's side, on every venue. */
  readonly side: Side;
  readonly price: string;
  /** Never negative. */
  readonly size: string;
}

export interface Ticker extends Market {
  readonly bid: string;
  readonly ask: string;
  /** The price of the latest trade. */
  readonly last: string;
  /** Over the last 24 hours, as are `low` and `volume`. */
  readonly high?: string | undefined;
  readonly low?: string | undefined;
  readonly volume?: string | undefined;
  readonly bidSize?: string | undefined;
  readonly askSize?: string | undefined;
  /** Unix milliseconds, where the venue sends a time. */
  readonly time?: number | undefined;
}

/** A later candle of the same market and `time` replaces an earlier one. */
export interface Candle extends Market {
  /** The start of the interval, in Unix milliseconds. */
  readonly time: number;
  readonly open: string;
  readonly high: string;
  readonly low: string;
  readonly close: string;
  readonly volume: string;
}

export interface Level {
  readonly price: string;
  /** Positive, on both sides. */
  readonly size: string;
}

export type BookSide = 'bids' | 'asks';

/** A frozen view of the best levels, best first. */
export interface Book<L extends Level = Level> {
  readonly bids: readonly L[];
  readonly asks: readonly L[];
}
