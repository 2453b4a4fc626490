// Codecs for what a node sends. They turn hex quantities into numbers, and keep fields that they do
// not know.
import type { Codec } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { withShortcut } from '@millrace/core/provider';
import { isHex } from './hex.js';
import { readUsualLog } from './log-shortcut.js';
import type {
  EvmHeader,
  EvmWithdrawal,
  Hex,
  RpcBlock,
  RpcLog,
  RpcReceipt,
  RpcTransaction,
} from './records.js';

export const hex = c.codec('hex', (input) => (isHex(input) ? input : c.reject('0x hex', input)));

const someHex = c.optional(hex);
const someAmount = c.optional(c.amount);
const someInteger = c.optional(c.integer);
/** A number, or a `bigint` if it is too large for one. */
const someCounter = c.optional(
  c.map(c.amount, (value) => (value > Number.MAX_SAFE_INTEGER ? value : Number(value))),
);

const headerFields: c.Fields<EvmHeader> = {
  number: c.integer,
  hash: hex,
  parentHash: hex,
  timestamp: c.integer,
  miner: someHex,
  gasUsed: someAmount,
  gasLimit: someAmount,
  baseFeePerGas: someAmount,
  blobGasUsed: someAmount,
  excessBlobGas: someAmount,
  difficulty: someAmount,
  totalDifficulty: someAmount,
  size: someInteger,
  logsBloom: someHex,
  extraData: someHex,
  stateRoot: someHex,
  withdrawals: c.optional(
    c.array(
      c.object<EvmWithdrawal>('Withdrawal', {
        index: c.integer,
        validatorIndex: c.integer,
        address: hex,
        amount: c.amount,
      }),
    ),
  ),
};

export const header = c.object<EvmHeader>('Header', headerFields);

export const transaction = c.object<RpcTransaction>('Transaction', {
  hash: hex,
  blockHash: c.nullable(hex),
  blockNumber: c.nullable(c.integer),
  transactionIndex: c.nullable(c.integer),
  blockTimestamp: someInteger,
  from: hex,
  to: c.nullable(hex),
  value: c.map(someAmount, (value) => value ?? 0n),
  input: c.map(someHex, (input) => input ?? '0x'),
  nonce: someCounter,
  type: someInteger,
  chainId: someCounter,
  gas: someAmount,
  gasPrice: someAmount,
  maxFeePerGas: someAmount,
  maxPriorityFeePerGas: someAmount,
  maxFeePerBlobGas: someAmount,
  mint: someAmount,
  v: someAmount,
  yParity: someInteger,
  r: someHex,
  s: someHex,
});

/** A pending block has no hash yet, and on some nodes no number. */
function block(item: Codec<unknown>, isPending: boolean): Codec<RpcBlock<unknown> | null> {
  const pendingFields = isPending ? { hash: c.nullable(hex), number: c.nullable(c.integer) } : {};
  const fields = { ...headerFields, ...pendingFields, transactions: c.array(item) };
  return c.nullable(c.object('Block', fields as c.Fields<RpcBlock<unknown>>));
}

const blocksWith = (item: Codec<unknown>): Record<'mined' | 'pending', Codec<unknown>> => ({
  mined: block(item, false),
  pending: block(item, true),
});

export const blocks = { full: blocksWith(transaction), hashes: blocksWith(hex) };

/** Reads a log in any form. `log` gives the same results, and is the one to use. */
export const anyLog = c.object<RpcLog>('Log', {
  address: hex,
  topics: c.array(hex) as Codec<unknown> as Codec<RpcLog['topics']>,
  data: hex,
  blockNumber: c.integer,
  blockHash: hex,
  blockTimestamp: someInteger,
  transactionHash: hex,
  transactionIndex: c.integer,
  logIndex: c.integer,
  removed: c.optional(c.boolean),
});

export const log = withShortcut(anyLog, readUsualLog);

export const logs = c.array(log);

export const receipt = c.object<RpcReceipt>('Receipt', {
  transactionHash: hex,
  transactionIndex: c.integer,
  blockHash: hex,
  blockNumber: c.integer,
  // Some nodes leave it out of old receipts.
  from: someHex as Codec<Hex>,
  to: c.nullable(hex),
  contractAddress: c.nullable(hex),
  status: someInteger,
  type: someInteger,
  gasUsed: c.amount,
  cumulativeGasUsed: someAmount,
  effectiveGasPrice: someAmount,
  blobGasUsed: someAmount,
  blobGasPrice: someAmount,
  l1Fee: someAmount,
  logs,
});
