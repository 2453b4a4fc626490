import * as f from './fields.js';
import type { OtherFields } from './fields.js';

/** A swap. The `_raw` amounts are exact where their `_str` twins are sent. */
export interface AlliumDexTrade extends OtherFields {
  readonly unique_id?: string;
  readonly project?: string;
  readonly protocol?: string;
  readonly liquidity_pool_address?: string;
  readonly sender_address?: string;
  readonly to_address?: string;
  readonly token_sold_address?: string;
  readonly token_sold_name?: string;
  readonly token_sold_symbol?: string;
  readonly token_sold_decimals?: number;
  readonly token_sold_amount_raw?: bigint;
  readonly token_sold_amount_raw_str?: string;
  readonly token_sold_amount?: number;
  readonly token_sold_amount_str?: string;
  readonly usd_sold_amount?: number;
  readonly token_bought_address?: string;
  readonly token_bought_name?: string;
  readonly token_bought_symbol?: string;
  readonly token_bought_decimals?: number;
  readonly token_bought_amount_raw?: bigint;
  readonly token_bought_amount_raw_str?: string;
  readonly token_bought_amount?: number;
  readonly token_bought_amount_str?: string;
  readonly usd_bought_amount?: number;
}

export const dexTrade = /* @__PURE__ */ f.withExactAmounts(
  /* @__PURE__ */ f.objectWithAnyField<AlliumDexTrade>('AlliumDexTrade', {
    unique_id: f.maybeText,
    project: f.maybeText,
    protocol: f.maybeText,
    liquidity_pool_address: f.maybeText,
    sender_address: f.maybeText,
    to_address: f.maybeText,
    token_sold_address: f.maybeText,
    token_sold_name: f.maybeText,
    token_sold_symbol: f.maybeText,
    token_sold_decimals: f.maybeInteger,
    token_sold_amount_raw: f.maybeAmount,
    token_sold_amount_raw_str: f.maybeText,
    token_sold_amount: f.maybeFloat,
    token_sold_amount_str: f.maybeText,
    usd_sold_amount: f.maybeFloat,
    token_bought_address: f.maybeText,
    token_bought_name: f.maybeText,
    token_bought_symbol: f.maybeText,
    token_bought_decimals: f.maybeInteger,
    token_bought_amount_raw: f.maybeAmount,
    token_bought_amount_raw_str: f.maybeText,
    token_bought_amount: f.maybeFloat,
    token_bought_amount_str: f.maybeText,
    usd_bought_amount: f.maybeFloat,
  }),
  'token_sold_amount_raw',
  'token_bought_amount_raw',
);
