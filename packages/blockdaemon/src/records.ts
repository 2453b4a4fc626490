import type { ChainRecord } from '@millrace/chain';

/** A block without its transactions. Fields that the service adds are kept. */
export interface BlockIdentifier {
  readonly number: number;
  /** The block's hash. */
  readonly id: string;
  readonly parent_id: string;
  /** Unix seconds. The socket may send 0. */
  readonly date?: number | undefined;
  readonly num_txs?: number | undefined;
}

/** Differs by chain. The named fields are those of an Ethereum fee. */
export interface EventMeta {
  readonly base_fee?: bigint;
  readonly fee_burned?: bigint;
  readonly gas_limit?: bigint;
  readonly gas_price?: bigint;
  readonly gas_used?: bigint;
  readonly [field: string]: unknown;
}

/** One movement of value within a transaction. */
export interface TxEvent {
  readonly id?: string | undefined;
  readonly transaction_id?: string | undefined;
  /** Such as `fee`, `transfer`, `utxo_input` or `utxo_output`. */
  readonly type?: string | undefined;
  /** A symbol such as `ETH` for the native coin, and the asset path for a token. */
  readonly denomination?: string | undefined;
  readonly source?: string | undefined;
  readonly destination?: string | undefined;
  /** In the asset's smallest unit. */
  readonly amount?: bigint | undefined;
  readonly decimals?: number | undefined;
  /** Unix seconds. */
  readonly date?: number | undefined;
  readonly meta?: EventMeta | null | undefined;
}

/** A transaction on any chain. Fields that the service adds are kept. */
export interface Transaction {
  /** The transaction's hash. */
  readonly id: string;
  /** Absent from an unmined transaction. */
  readonly block_id?: string | undefined;
  readonly block_number?: number | undefined;
  /** Unix seconds. */
  readonly date?: number | undefined;
  /** `completed` or `failed`. */
  readonly status?: string | undefined;
  readonly num_events?: number | undefined;
  /** Empty where the service sends `null`. */
  readonly events: readonly TxEvent[];
  readonly confirmations?: number | undefined;
  readonly assets?: readonly string[] | undefined;
  /** A `bigint` beyond 2^53, which some chains' sequence numbers reach. */
  readonly nonce?: number | bigint | undefined;
  /** Differs by chain. */
  readonly meta?: unknown;
}

export interface MinedTransaction extends Transaction {
  readonly block_id: string;
  readonly block_number: number;
}

/** What `blocks$` emits. */
export type BlockdaemonBlock = ChainRecord<BlockIdentifier>;

/** What `txs$` emits. */
export type BlockdaemonTransaction = ChainRecord<MinedTransaction>;
