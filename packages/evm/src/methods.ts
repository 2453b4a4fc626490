import { type Codec, decodeValue, MillraceError } from '@millrace/core';
import * as c from '@millrace/core/codecs';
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

/** A method's codec, then defaults for the parameters that most nodes insist on. */
type Method = readonly [result?: Codec<unknown>, ...defaults: unknown[]];

const BLOCK: Method = [undefined, 'latest', false];
const METHODS = new Map<string, Method>(
  Object.entries({
    eth_chainId: [c.integer],
    eth_blockNumber: [c.integer],
    eth_gasPrice: [c.amount],
    eth_maxPriorityFeePerGas: [c.amount],
    eth_blobBaseFee: [c.amount],
    eth_getBalance: [c.amount, null, 'latest'],
    eth_getTransactionCount: [c.integer, null, 'latest'],
    eth_getCode: [hex, null, 'latest'],
    eth_getStorageAt: [hex, null, null, 'latest'],
    eth_call: [hex, null, 'latest'],
    eth_estimateGas: [c.amount],
    eth_getBlockByNumber: BLOCK,
    eth_getBlockByHash: BLOCK,
    eth_getTransactionByHash: [c.nullable(transaction)],
    eth_getTransactionReceipt: [c.nullable(receipt)],
    eth_getBlockReceipts: [c.nullable(c.array(receipt))],
    // Some nodes write an empty list as `null`.
    eth_getLogs: [c.codec('logs', (input) => (input === null ? [] : decodeValue(logs, input)))],
  } satisfies Record<keyof EvmMethods, Method>),
);

/** Reads beyond the typed ones. Polling a filter consumes its changes, so it is not one. */
const READ = /^(eth_(get(?!FilterChanges)|feeHistory|syncing|accounts)|net_|web3_|(debug_)?trace)/;

/** Nodes take quantities only as hex. Numbers are left alone where they may be something else. */
function toQuantities(value: unknown, numbersToo: boolean): unknown {
  if (typeof value === 'bigint' || (numbersToo && Number.isSafeInteger(value))) {
    return (value as bigint) < 0 ? value : `0x${(value as bigint).toString(16)}`;
  }
  if (Array.isArray(value)) return value.map((item) => toQuantities(item, numbersToo));
  if (value?.constructor !== Object) return value;
  const fields = Object.entries(value);
  return Object.fromEntries(fields.map(([key, item]) => [key, toQuantities(item, numbersToo)]));
}

export interface PreparedCall {
  readonly params: unknown;
  readonly codec: Codec<unknown>;
  readonly repeatable: boolean;
}

export function prepareCall(method: string, given: readonly unknown[] = []): PreparedCall {
  if (!Array.isArray(given)) throw new MillraceError('INVALID_ARGUMENT', 'params must be a list');
  const known = METHODS.get(method);
  const [result, ...defaults] = known ?? [c.unknown];
  const params = Object.assign(
    defaults,
    given.map((param: unknown, index) => param ?? defaults[index] ?? null),
  );
  return {
    params: toQuantities(params, !!known),
    codec:
      result ??
      blocks[params[1] ? 'full' : 'hashes'][params[0] === 'pending' ? 'pending' : 'mined'],
    repeatable: !!known || READ.test(method),
  };
}
