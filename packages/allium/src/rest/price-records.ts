// The records that the `prices` calls emit, and their codecs.
import * as c from '@millrace/core/codecs';
import * as f from '../records/fields.js';
import type { OtherFields, Timestamp } from '../records/fields.js';

/** Prices are in US dollars, as the floats that Allium computes. */
export interface AlliumCandle extends OtherFields {
  readonly timestamp?: Timestamp;
  readonly price?: number;
  readonly open?: number;
  readonly high?: number;
  readonly low?: number;
  readonly close?: number;
}

const CANDLE_FIELDS = {
  timestamp: f.maybeTimestamp,
  price: f.maybeFloat,
  open: f.maybeFloat,
  high: f.maybeFloat,
  low: f.maybeFloat,
  close: f.maybeFloat,
};

const candle = /* @__PURE__ */ c.object<AlliumCandle>('AlliumCandle', CANDLE_FIELDS);

export interface AlliumPrice extends AlliumCandle {
  readonly chain?: string;
  readonly address?: string;
  readonly decimals?: number;
}

export const price = /* @__PURE__ */ c.object<AlliumPrice>('AlliumPrice', {
  chain: f.maybeText,
  address: f.maybeText,
  decimals: f.maybeInteger,
  ...CANDLE_FIELDS,
});

/** `mint` is the address of the token, on any chain. */
export interface AlliumPriceAt extends OtherFields {
  readonly chain?: string;
  readonly mint?: string;
  readonly input_timestamp?: Timestamp;
  readonly price_timestamp?: Timestamp;
  readonly price?: number;
}

export const priceAt = /* @__PURE__ */ c.object<AlliumPriceAt>('AlliumPriceAt', {
  chain: f.maybeText,
  mint: f.maybeText,
  input_timestamp: f.maybeTimestamp,
  price_timestamp: f.maybeTimestamp,
  price: f.maybeFloat,
});

export interface AlliumPriceHistory extends OtherFields {
  readonly chain?: string;
  readonly mint?: string;
  readonly decimals?: number;
  readonly prices: readonly AlliumCandle[];
}

export const priceHistory = /* @__PURE__ */ c.object<AlliumPriceHistory>('AlliumPriceHistory', {
  chain: f.maybeText,
  mint: f.maybeText,
  decimals: f.maybeInteger,
  prices: c.array(candle),
});

export interface AlliumPriceStats extends OtherFields {
  readonly chain?: string;
  readonly mint?: string;
  readonly decimals?: number;
  readonly timestamp?: Timestamp;
  readonly latest_price?: number;
  readonly low_1h?: number;
  readonly high_1h?: number;
  readonly percent_change_1h?: number;
  readonly low_24h?: number;
  readonly high_24h?: number;
  readonly percent_change_24h?: number;
}

export const priceStats = /* @__PURE__ */ c.object<AlliumPriceStats>('AlliumPriceStats', {
  chain: f.maybeText,
  mint: f.maybeText,
  decimals: f.maybeInteger,
  timestamp: f.maybeTimestamp,
  latest_price: f.maybeFloat,
  low_1h: f.maybeFloat,
  high_1h: f.maybeFloat,
  percent_change_1h: f.maybeFloat,
  low_24h: f.maybeFloat,
  high_24h: f.maybeFloat,
  percent_change_24h: f.maybeFloat,
});
