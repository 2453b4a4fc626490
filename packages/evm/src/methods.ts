// The JSON-RPC methods that `request()` knows: their types, their codecs and their default
// parameters.
import { type Codec, decodeValue } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { invalidArgument } from '@millrace/core/internal';
import { blocks, hex, logs, receipt, transaction } from './codecs.js';
import type { LogFilter } from './log-filter.js';
import type { Hex, RpcBlock, RpcLog, RpcReceipt, RpcTransaction } from './records.js';

/** A number or `bigint` is sent as a hex quantity. */
export type Quantity = number | bigint | Hex;
export type BlockTag = Quantity | 'earliest' | 'finalized' | 'safe' | 'latest' | 'pending';

export interface EvmCall {
  readonly to?: string | null;
  readonly from?: string;
  readonly data?: string;
  readonly value?: Quantity;
  readonly gas?: Quantity;
  readonly [field: string]: unknown;
}

export interface LogQuery extends LogFilter {
  readonly fromBlock?: BlockTag;
  readonly toBlock?: BlockTag;
  readonly blockHash?: string;
}

/** The parameters and result of each typed method. */
export interface EvmMethods {
  eth_chainId: [[], number];
  eth_blockNumber: [[], number];
  eth_gasPrice: [[], bigint];
  eth_maxPriorityFeePerGas: [[], bigint];
  eth_blobBaseFee: [[], bigint];
  eth_getBalance: [[address: string, block?: BlockTag], bigint];
  eth_getTransactionCount: [[address: string, block?: BlockTag], number];
  eth_getCode: [[address: string, block?: BlockTag], Hex];
  eth_getStorageAt: [[address: string, slot: Quantity, block?: BlockTag], Hex];
  eth_call: [[call: EvmCall, block?: BlockTag, overrides?: object], Hex];
  eth_estimateGas: [[call: EvmCall, block?: BlockTag], bigint];
  eth_getBlockByNumber: [[block: BlockTag, full?: boolean], RpcBlock | null];
  eth_getBlockByHash: [[hash: string, full?: boolean], RpcBlock | null];
  eth_getTransactionByHash: [[hash: string], RpcTransaction | null];
  eth_getTransactionReceipt: [[hash: string], RpcReceipt | null];
  eth_getBlockReceipts: [[block: BlockTag], RpcReceipt[] | null];
  eth_getLogs: [[query: LogQuery], RpcLog[]];
}

type BlockFor<Params extends readonly unknown[]> = RpcBlock<
  Params[1] extends true ? RpcTransaction : true extends Params[1] ? RpcTransaction | Hex : Hex
>;

/** What a typed method gives for these parameters. */
export type EvmResult<
  Method extends keyof EvmMethods,
  Params extends readonly unknown[],
> = Method extends `eth_getBlockBy${string}` ? BlockFor<Params> | null : EvmMethods[Method][1];

interface Method {
  /** Absent for a block, whose codec depends on the parameters. */
  readonly result?: Codec<unknown>;
  /** By position, for the parameters that most nodes insist on. */
  readonly defaults?: readonly unknown[];
}

const BLOCK: Method = { defaults: ['latest', false] };
const METHODS = new Map<string, Method>(
  Object.entries({
    eth_chainId: { result: c.integer },
    eth_blockNumber: { result: c.integer },
    eth_gasPrice: { result: c.amount },
    eth_maxPriorityFeePerGas: { result: c.amount },
    eth_blobBaseFee: { result: c.amount },
    eth_getBalance: { result: c.amount, defaults: [null, 'latest'] },
    eth_getTransactionCount: { result: c.integer, defaults: [null, 'latest'] },
    eth_getCode: { result: hex, defaults: [null, 'latest'] },
    eth_getStorageAt: { result: hex, defaults: [null, null, 'latest'] },
    eth_call: { result: hex, defaults: [null, 'latest'] },
    eth_estimateGas: { result: c.amount },
    eth_getBlockByNumber: BLOCK,
    eth_getBlockByHash: BLOCK,
    eth_getTransactionByHash: { result: c.nullable(transaction) },
    eth_getTransactionReceipt: { result: c.nullable(receipt) },
    eth_getBlockReceipts: { result: c.nullable(c.array(receipt)) },
    // Some nodes write an empty list as `null`.
    eth_getLogs: {
      result: c.codec('logs', (input) => (input === null ? [] : decodeValue(logs, input))),
    },
  } satisfies Record<keyof EvmMethods, Method>),
);

/**
 * Other methods that only read, and so may be sent again. `eth_getFilterChanges` is not one, as it
 * consumes the changes.
 */
const READ = /^(eth_(get(?!FilterChanges)|feeHistory|syncing|accounts)|net_|web3_|(debug_)?trace)/;

/** Nodes take quantities only as hex. Numbers are left alone where they may be something else. */
function toQuantities(value: unknown, numbersToo: boolean): unknown {
  if (typeof value === 'bigint' || (numbersToo && Number.isSafeInteger(value))) {
    const integer = value as bigint | number;
    return integer < 0 ? value : `0x${integer.toString(16)}`;
  }
  if (Array.isArray(value)) return value.map((item) => toQuantities(item, numbersToo));
  if (value?.constructor !== Object) return value;
  const fields = Object.entries(value);
  return Object.fromEntries(fields.map(([key, item]) => [key, toQuantities(item, numbersToo)]));
}

export interface PreparedCall {
  readonly params: unknown;
  readonly codec: Codec<unknown>;
  /** Whether the call only reads, so that it is safe to send again. */
  readonly repeatable: boolean;
}

function blockCodecFor([tag, isFull]: readonly unknown[]): Codec<unknown> {
  const codecs = isFull ? blocks.full : blocks.hashes;
  return tag === 'pending' ? codecs.pending : codecs.mined;
}

/** Fills in a call's default parameters, writes its quantities as hex, and chooses its codec. */
export function prepareCall(method: string, given: readonly unknown[] = []): PreparedCall {
  if (!Array.isArray(given)) throw invalidArgument('params must be a list');
  const known = METHODS.get(method);
  const params = [...(known?.defaults ?? [])];
  given.forEach((param: unknown, index) => {
    params[index] = param ?? params[index] ?? null;
  });
  if (!known) {
    return { params: toQuantities(params, false), codec: c.unknown, repeatable: READ.test(method) };
  }
  const codec = known.result ?? blockCodecFor(params);
  return { params: toQuantities(params, true), codec, repeatable: true };
}
