// The records that the `tokens` and `assets` calls emit, and their codecs.
import * as c from '@millrace/core/codecs';
import * as f from '../records/fields.js';
import type { OtherFields, Timestamp } from '../records/fields.js';

export interface AlliumTokenInfo extends OtherFields {
  readonly name?: string;
  readonly symbol?: string;
}

const tokenInfo = /* @__PURE__ */ c.object<AlliumTokenInfo>('AlliumTokenInfo', {
  name: f.maybeText,
  symbol: f.maybeText,
});

/** A token, or with `error` set, the reason that one was not found. */
export interface AlliumToken extends OtherFields {
  readonly chain?: string;
  readonly address?: string;
  readonly type?: string;
  readonly price?: number;
  readonly decimals?: number;
  readonly info?: AlliumTokenInfo;
  readonly attributes?: unknown;
  readonly error?: unknown;
}

export const token = /* @__PURE__ */ c.object<AlliumToken>('AlliumToken', {
  chain: f.maybeText,
  address: f.maybeText,
  type: f.maybeText,
  price: f.maybeFloat,
  decimals: f.maybeInteger,
  info: c.optional(tokenInfo),
  attributes: c.unknown,
  error: c.unknown,
});

/** EVM chains fill the `_address` fields, and Solana `mint` and the `_account` fields. */
export interface AlliumTransfer extends OtherFields {
  readonly value?: bigint;
  readonly value_str?: string;
  readonly token_address?: string;
  readonly from_address?: string;
  readonly to_address?: string;
  readonly transaction_hash?: string;
  readonly transaction_index?: number;
  readonly log_index?: number;
  readonly block_number?: number;
  readonly block_hash?: string;
  readonly block_timestamp?: Timestamp;
  readonly mint?: string;
  readonly from_account?: string;
  readonly to_account?: string;
  readonly txn_id?: string;
  readonly decimals?: number;
  readonly block_slot?: number;
}

export const transfer = /* @__PURE__ */ f.withExactAmounts(
  /* @__PURE__ */ c.object<AlliumTransfer>('AlliumTransfer', {
    value: f.maybeAmount,
    value_str: f.maybeText,
    token_address: f.maybeText,
    from_address: f.maybeText,
    to_address: f.maybeText,
    transaction_hash: f.maybeText,
    transaction_index: f.maybeInteger,
    log_index: f.maybeInteger,
    block_number: f.maybeInteger,
    block_hash: f.maybeText,
    block_timestamp: f.maybeTimestamp,
    mint: f.maybeText,
    from_account: f.maybeText,
    to_account: f.maybeText,
    txn_id: f.maybeText,
    decimals: f.maybeInteger,
    block_slot: f.maybeInteger,
  }),
  'value',
);

export interface AlliumAsset extends OtherFields {
  readonly id?: unknown;
  readonly slug?: string;
  readonly source?: string;
  readonly name?: string;
  readonly symbol?: string;
  readonly image_url?: string;
  readonly circulating_supply?: number;
  readonly chain_specific_data?: unknown;
}

export const asset = /* @__PURE__ */ c.object<AlliumAsset>('AlliumAsset', {
  id: c.unknown,
  slug: f.maybeText,
  source: f.maybeText,
  name: f.maybeText,
  symbol: f.maybeText,
  image_url: f.maybeText,
  circulating_supply: f.maybeFloat,
  chain_specific_data: c.unknown,
});
