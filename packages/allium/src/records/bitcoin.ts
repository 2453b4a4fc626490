import * as c from '@millrace/core/codecs';
import * as f from './fields.js';
import type { OtherFields, Timestamp } from './fields.js';

export interface AlliumBitcoinBlock extends OtherFields {
  readonly number: number;
  readonly hash?: string;
  readonly previous_blockhash?: string;
  readonly next_blockhash?: string;
  readonly timestamp?: Timestamp;
  readonly median_time?: Timestamp;
  readonly confirmations?: number;
  readonly version?: number;
  readonly transaction_count?: number;
  readonly merkle_root?: string;
  readonly nonce?: string;
  readonly bits?: string;
  readonly chainwork?: string;
  readonly difficulty?: number;
}

export const bitcoinBlock = /* @__PURE__ */ c.object<AlliumBitcoinBlock>('AlliumBitcoinBlock', {
  number: c.integer,
  hash: f.maybeText,
  previous_blockhash: f.maybeText,
  next_blockhash: f.maybeText,
  timestamp: f.maybeTimestamp,
  median_time: f.maybeTimestamp,
  confirmations: f.maybeInteger,
  version: f.maybeInteger,
  transaction_count: f.maybeInteger,
  merkle_root: f.maybeText,
  nonce: f.maybeText,
  bits: f.maybeText,
  chainwork: f.maybeText,
  difficulty: f.maybeFloat,
});
