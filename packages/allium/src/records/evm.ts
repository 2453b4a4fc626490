import * as c from '@millrace/core/codecs';
import * as f from './fields.js';
import type { OtherFields, Timestamp } from './fields.js';

/** A block of an EVM chain. */
export interface AlliumBlock extends OtherFields {
  readonly number: number;
  readonly hash?: string;
  readonly parent_hash?: string;
  readonly timestamp?: Timestamp;
  readonly miner?: string;
  readonly nonce?: string;
  readonly difficulty?: bigint;
  readonly total_difficulty?: bigint;
  readonly sha3_uncles?: string;
  readonly logs_bloom?: string;
  readonly transactions_root?: string;
  readonly state_root?: string;
  readonly receipts_root?: string;
}

export const evmBlock = /* @__PURE__ */ c.object<AlliumBlock>('AlliumBlock', {
  number: c.integer,
  hash: f.maybeText,
  parent_hash: f.maybeText,
  timestamp: f.maybeTimestamp,
  miner: f.maybeText,
  nonce: f.maybeText,
  difficulty: f.maybeAmount,
  total_difficulty: f.maybeAmount,
  sha3_uncles: f.maybeText,
  logs_bloom: f.maybeText,
  transactions_root: f.maybeText,
  state_root: f.maybeText,
  receipts_root: f.maybeText,
});

/** A transaction of an EVM chain. `to_address` is null where it creates a contract. */
export interface AlliumTransaction extends OtherFields {
  readonly hash: string;
  readonly from_address?: string;
  readonly to_address?: string | null;
  readonly value?: bigint;
  readonly gas?: bigint;
  readonly gas_price?: bigint;
  readonly input?: string;
  readonly nonce?: number;
  readonly transaction_index?: number;
  readonly block_number?: number;
  readonly block_timestamp?: Timestamp;
}

export const evmTransaction = /* @__PURE__ */ c.object<AlliumTransaction>('AlliumTransaction', {
  hash: c.string,
  from_address: f.maybeText,
  to_address: f.textOrNull,
  value: f.maybeAmount,
  gas: f.maybeAmount,
  gas_price: f.maybeAmount,
  input: f.maybeText,
  nonce: f.maybeInteger,
  transaction_index: f.maybeInteger,
  block_number: f.maybeInteger,
  block_timestamp: f.maybeTimestamp,
});

/** A log of an EVM chain, with one field for each topic. */
export interface AlliumLog extends OtherFields {
  readonly address: string;
  readonly data?: string;
  readonly topic0?: string;
  readonly topic1?: string;
  readonly topic2?: string;
  readonly topic3?: string;
  readonly transaction_hash?: string;
  readonly from_address?: string;
  readonly to_address?: string | null;
  readonly transaction_index?: number;
  readonly log_index?: number;
  readonly block_number?: number;
  readonly block_timestamp?: Timestamp;
}

export const evmLog = /* @__PURE__ */ c.object<AlliumLog>('AlliumLog', {
  address: c.string,
  data: f.maybeText,
  topic0: f.maybeText,
  topic1: f.maybeText,
  topic2: f.maybeText,
  topic3: f.maybeText,
  transaction_hash: f.maybeText,
  from_address: f.maybeText,
  to_address: f.textOrNull,
  transaction_index: f.maybeInteger,
  log_index: f.maybeInteger,
  block_number: f.maybeInteger,
  block_timestamp: f.maybeTimestamp,
});
