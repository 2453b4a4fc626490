/** Fields that Blockdaemon adds later are kept. */
type Open = Readonly<Record<string, unknown>>;

interface Envelope<Type extends string, Data> {
  /** What repeats are known by. Only the vendor's older samples lack it. */
  readonly id?: string | undefined;
  readonly event_type: Type;
  readonly protocol: string;
  readonly network: string;
  /** Such as `eip155:1`. */
  readonly chain_id?: string | undefined;
  readonly data: Data;
  readonly [field: string]: unknown;
}

export interface InBlock extends Open {
  readonly block_number: number;
  readonly block_hash: string;
}

/** Times here and below are Unix seconds. */
export interface BlockData extends InBlock {
  readonly block_timestamp?: number | undefined;
  readonly parent_hash?: string | undefined;
}

/** Amounts are in the asset's smallest unit. */
export interface EventTransfer extends Open {
  /** `native`, or a token's contract. */
  readonly asset?: string | undefined;
  /** On Bitcoin, this holds the address of an output too. `event_name` is then `vout`. */
  readonly from?: string | undefined;
  readonly to?: string | undefined;
  readonly event_name?: string | undefined;
  readonly value?: bigint | undefined;
}

export interface EventFee extends EventTransfer {
  readonly gas_used?: bigint | undefined;
  readonly gas_price?: bigint | undefined;
  readonly gas_limit?: bigint | undefined;
  readonly max_fee_per_gas?: bigint | undefined;
  readonly max_priority_fee_per_gas?: bigint | undefined;
}

export interface PendingTxData extends Open {
  readonly tx_id: string;
  readonly tx_hash?: string | undefined;
  readonly timestamp?: number | undefined;
  /** `success` or `failed`. */
  readonly status?: string | undefined;
  readonly transfers: readonly EventTransfer[];
  /** On Dogecoin and Litecoin. */
  readonly multi_sig_transfers?: readonly EventTransfer[] | undefined;
  readonly fee?: EventFee | undefined;
}

export interface TxData extends PendingTxData, InBlock {}

export interface TraceData extends InBlock {
  readonly tx_hash?: string | undefined;
  readonly timestamp?: number | undefined;
  readonly type?: string | undefined;
  readonly from?: string | undefined;
  readonly to?: string | undefined;
  readonly value?: bigint | undefined;
  readonly gas?: bigint | undefined;
  readonly gas_used?: bigint | undefined;
}

export interface BalanceData extends InBlock {
  readonly block_timestamp?: number | undefined;
  readonly address: string;
  readonly asset: string;
  /** The new balance. */
  readonly value?: bigint | undefined;
}

export interface StakingRewardData extends Open {
  readonly address: string;
  readonly start_balance?: bigint | undefined;
  readonly return: bigint;
  readonly start_time?: number | undefined;
  readonly end_time?: number | undefined;
}

export interface StakingStatusData extends Open {
  readonly address: string;
  readonly status: string;
  readonly timestamp?: number | undefined;
}

export interface TrustlineData extends Open {
  readonly address: string;
  readonly balance?: bigint | undefined;
}

/** Blockdaemon names these types, but does not document their `data`. */
type UndocumentedType =
  | 'unified_pending_tx_removed'
  | 'unified_confirmed_input'
  | 'unified_confirmed_output'
  | 'unified_confirmed_token_balance'
  | 'unified_event';

/** A union on `event_type`. A type that is not listed here is delivered too, as exact JSON. */
export type BlockdaemonEvent =
  | Envelope<'unified_block', BlockData>
  | Envelope<'unified_reorg', BlockData>
  | Envelope<'unified_confirmed_tx', TxData>
  | Envelope<'unified_confirmed_tx_log', TxData>
  | Envelope<'unified_pending_tx', PendingTxData>
  | Envelope<'unified_confirmed_tx_trace', TraceData>
  | Envelope<'unified_confirmed_balance', BalanceData>
  | Envelope<'unified_staking_reward', StakingRewardData>
  | Envelope<'unified_staking_status', StakingStatusData>
  | Envelope<'unified_trustline', TrustlineData>
  | Envelope<UndocumentedType, Open>;
