import * as c from '@millrace/core/codecs';
import * as f from './fields.js';
import type { OtherFields, Timestamp } from './fields.js';

/** `err` is null on success, and `fee` is in lamports. */
export interface AlliumSolanaTransaction extends OtherFields {
  readonly txn_id?: string;
  readonly block_slot?: number;
  readonly block_height?: number;
  readonly txn_index?: number;
  readonly block_timestamp?: Timestamp;
  readonly block_hash?: string;
  readonly recent_block_hash?: string;
  readonly signer?: string;
  readonly fee?: bigint;
  readonly err?: unknown;
  readonly signatures?: readonly string[];
  readonly account_keys?: readonly unknown[];
  readonly log_messages?: readonly string[];
}

export const solanaTransaction = /* @__PURE__ */ f.objectWithAnyField<AlliumSolanaTransaction>(
  'AlliumSolanaTransaction',
  {
    txn_id: f.maybeText,
    block_slot: f.maybeInteger,
    block_height: f.maybeInteger,
    txn_index: f.maybeInteger,
    block_timestamp: f.maybeTimestamp,
    block_hash: f.maybeText,
    recent_block_hash: f.maybeText,
    signer: f.maybeText,
    fee: f.maybeAmount,
    err: c.unknown,
    signatures: c.optional(c.array(c.string)),
    account_keys: c.optional(c.array(c.unknown)),
    log_messages: c.optional(c.array(c.string)),
  },
);
