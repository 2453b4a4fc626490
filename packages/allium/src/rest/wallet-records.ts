// The records that the `wallets` calls emit, and their codecs.
import * as c from '@millrace/core/codecs';
import { prepared } from '@millrace/core/internal';
import * as f from '../records/fields.js';
import type { OtherFields, Timestamp } from '../records/fields.js';
import { type AlliumToken, token } from './token-records.js';

/** `amount` is a decimal string, however it was sent. */
export interface AlliumMoney extends OtherFields {
  readonly currency?: string;
  readonly amount?: string;
}

const moneyObject = /* @__PURE__ */ c.object<AlliumMoney>('AlliumMoney', {
  currency: f.maybeText,
  amount: f.maybeDecimal,
});

/** Allium does not say which figures come with a currency, so a bare one is read as the `amount`. */
const money = /* @__PURE__ */ prepared(moneyObject, (input) =>
  c.isObject(input) ? input : { amount: input },
);

export interface AlliumTokenAmount extends OtherFields {
  readonly raw_amount?: bigint;
  readonly amount_str?: string;
  readonly amount?: number;
}

const tokenAmount = /* @__PURE__ */ c.object<AlliumTokenAmount>('AlliumTokenAmount', {
  raw_amount: f.maybeAmount,
  amount_str: f.maybeText,
  amount: f.maybeFloat,
});

export interface AlliumAssetTransfer extends OtherFields {
  readonly amount?: AlliumTokenAmount;
}

const assetTransfer = /* @__PURE__ */ c.object<AlliumAssetTransfer>('AlliumAssetTransfer', {
  amount: c.optional(tokenAmount),
});

export interface AlliumBalance extends OtherFields {
  readonly chain?: string;
  readonly address?: string;
  readonly token?: AlliumToken;
  readonly raw_balance?: bigint;
  readonly raw_balance_str?: string;
  readonly block_number?: number;
  readonly block_hash?: string;
  readonly block_timestamp?: Timestamp;
}

export const balance = /* @__PURE__ */ f.withExactAmounts(
  /* @__PURE__ */ c.object<AlliumBalance>('AlliumBalance', {
    chain: f.maybeText,
    address: f.maybeText,
    token: c.optional(token),
    raw_balance: f.maybeAmount,
    raw_balance_str: f.maybeText,
    block_number: f.maybeInteger,
    block_hash: f.maybeText,
    block_timestamp: f.maybeTimestamp,
  }),
  'raw_balance',
);

export interface AlliumWalletTransaction extends OtherFields {
  readonly id?: string;
  readonly chain?: string;
  readonly address?: string;
  readonly hash?: string;
  readonly index?: number;
  readonly block_number?: number;
  readonly block_hash?: string;
  readonly block_timestamp?: Timestamp;
  readonly from_address?: string;
  readonly to_address?: string | null;
  readonly fee?: AlliumTokenAmount;
  readonly labels?: readonly unknown[];
  readonly activities?: readonly unknown[];
  readonly asset_transfers?: readonly AlliumAssetTransfer[];
}

export const walletTransaction = /* @__PURE__ */ c.object<AlliumWalletTransaction>(
  'AlliumWalletTransaction',
  {
    id: f.maybeText,
    chain: f.maybeText,
    address: f.maybeText,
    hash: f.maybeText,
    index: f.maybeInteger,
    block_number: f.maybeInteger,
    block_hash: f.maybeText,
    block_timestamp: f.maybeTimestamp,
    from_address: f.maybeText,
    to_address: f.textOrNull,
    fee: c.optional(tokenAmount),
    labels: c.optional(c.array(c.unknown)),
    activities: c.optional(c.array(c.unknown)),
    asset_transfers: c.optional(c.array(assetTransfer)),
  },
);

export interface AlliumHoldings extends OtherFields {
  readonly timestamp?: Timestamp;
  readonly amount?: AlliumMoney;
  readonly token_breakdown?: unknown;
}

export const holdings = /* @__PURE__ */ c.object<AlliumHoldings>('AlliumHoldings', {
  timestamp: f.maybeTimestamp,
  amount: c.optional(money),
  token_breakdown: c.unknown,
});

/** With `error` set, the reason that a wallet has no figures. */
export interface AlliumWalletPnl extends OtherFields {
  readonly tokens?: unknown;
  readonly total_balance?: AlliumMoney;
  readonly total_realized_pnl?: AlliumMoney;
  readonly total_unrealized_pnl?: AlliumMoney;
  readonly error?: unknown;
}

export const walletPnl = /* @__PURE__ */ c.object<AlliumWalletPnl>('AlliumWalletPnl', {
  tokens: c.unknown,
  total_balance: c.optional(money),
  total_realized_pnl: c.optional(money),
  total_unrealized_pnl: c.optional(money),
  error: c.unknown,
});

export interface AlliumTokenPnl extends OtherFields {
  readonly current_tokens?: unknown;
  readonly current_balance?: AlliumMoney;
  readonly current_price?: AlliumMoney;
  readonly average_cost?: AlliumMoney;
  readonly realized_pnl?: AlliumMoney;
  readonly unrealized_pnl?: AlliumMoney;
}

export const tokenPnl = /* @__PURE__ */ c.object<AlliumTokenPnl>('AlliumTokenPnl', {
  current_tokens: c.unknown,
  current_balance: c.optional(money),
  current_price: c.optional(money),
  average_cost: c.optional(money),
  realized_pnl: c.optional(money),
  unrealized_pnl: c.optional(money),
});

export interface AlliumPnlPoint extends OtherFields {
  readonly timestamp?: Timestamp;
  readonly realized_pnl?: AlliumMoney;
  readonly unrealized_pnl?: AlliumMoney;
}

const pnlPoint = /* @__PURE__ */ c.object<AlliumPnlPoint>('AlliumPnlPoint', {
  timestamp: f.maybeTimestamp,
  realized_pnl: c.optional(money),
  unrealized_pnl: c.optional(money),
});

export interface AlliumPnlHistory extends OtherFields {
  readonly pnl?: readonly AlliumPnlPoint[];
}

export const pnlHistory = /* @__PURE__ */ c.object<AlliumPnlHistory>('AlliumPnlHistory', {
  pnl: c.optional(c.array(pnlPoint)),
});
