import type { ChainRecord } from '@millrace/chain';

/** The same type as viem's, so values pass into its helpers as they are. */
export type Hex = `0x${string}`;

/** What `newHeads` pushes. Chains differ, so only what all have is required, and the rest is kept. */
export interface EvmHeader {
  readonly number: number;
  readonly hash: Hex;
  readonly parentHash: Hex;
  /** Unix seconds. */
  readonly timestamp: number;
  readonly miner?: Hex;
  readonly gasUsed?: bigint;
  readonly gasLimit?: bigint;
  readonly baseFeePerGas?: bigint;
  readonly blobGasUsed?: bigint;
  readonly excessBlobGas?: bigint;
  readonly difficulty?: bigint;
  readonly totalDifficulty?: bigint;
  readonly size?: number;
  readonly logsBloom?: Hex;
  readonly extraData?: Hex;
  readonly stateRoot?: Hex;
  readonly withdrawals?: readonly EvmWithdrawal[];
  readonly [field: string]: unknown;
}

export interface EvmWithdrawal {
  readonly index: number;
  readonly validatorIndex: number;
  readonly address: Hex;
  /** In gwei. */
  readonly amount: bigint;
}

/** A block as the node gives it, with its transactions as hashes or whole. */
export interface RpcBlock<Transaction = Hex> extends EvmHeader {
  readonly transactions: readonly Transaction[];
}

/** A transaction as the node gives it. Its block fields are `null` while it is pending. */
export interface RpcTransaction {
  readonly hash: Hex;
  readonly blockHash: Hex | null;
  readonly blockNumber: number | null;
  readonly transactionIndex: number | null;
  readonly blockTimestamp?: number;
  readonly from: Hex;
  /** `null` when it creates a contract. */
  readonly to: Hex | null;
  readonly value: bigint;
  readonly input: Hex;
  /** A `bigint` only beyond 2^53, as on some chains' system transactions. */
  readonly nonce?: number | bigint;
  readonly type?: number;
  readonly chainId?: number | bigint;
  readonly gas?: bigint;
  readonly gasPrice?: bigint;
  readonly maxFeePerGas?: bigint;
  readonly maxPriorityFeePerGas?: bigint;
  readonly maxFeePerBlobGas?: bigint;
  /** What a deposit from L1 mints. */
  readonly mint?: bigint;
  readonly v?: bigint;
  readonly yParity?: number;
  readonly r?: Hex;
  readonly s?: Hex;
  readonly [field: string]: unknown;
}

export interface MinedTransaction extends RpcTransaction {
  readonly blockHash: Hex;
  readonly blockNumber: number;
  readonly transactionIndex: number;
}

/** A log as the node gives it. */
export interface RpcLog {
  readonly address: Hex;
  readonly topics: [signature: Hex, ...args: Hex[]] | [];
  readonly data: Hex;
  readonly blockNumber: number;
  readonly blockHash: Hex;
  readonly blockTimestamp?: number;
  readonly transactionHash: Hex;
  readonly transactionIndex: number;
  readonly logIndex: number;
  /** The node's own retraction, which not every node sends. On `logs()`, read `reverted`. */
  readonly removed?: boolean;
  readonly [field: string]: unknown;
}

export interface RpcReceipt {
  readonly transactionHash: Hex;
  readonly transactionIndex: number;
  readonly blockHash: Hex;
  readonly blockNumber: number;
  readonly from: Hex;
  readonly to: Hex | null;
  readonly contractAddress: Hex | null;
  /** 1 for success and 0 for failure. Absent before Byzantium. */
  readonly status?: number;
  readonly type?: number;
  readonly gasUsed: bigint;
  readonly cumulativeGasUsed?: bigint;
  readonly effectiveGasPrice?: bigint;
  readonly blobGasUsed?: bigint;
  readonly blobGasPrice?: bigint;
  readonly l1Fee?: bigint;
  readonly logs: readonly RpcLog[];
  readonly [field: string]: unknown;
}

export type EvmBlock = ChainRecord<RpcBlock>;
export type EvmTransaction = ChainRecord<MinedTransaction>;
/** A transaction with its outcome: `receipt.status` is 1 if it succeeded, and 0 if it failed. */
export type EvmTransactionWithReceipt = EvmTransaction & { readonly receipt: RpcReceipt };
export type EvmLog = ChainRecord<RpcLog>;
