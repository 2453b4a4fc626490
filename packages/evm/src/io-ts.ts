// io-ts types of the records. `decode` reads what the server sends, and what `encode` gives.
import { checkpointCodec, rollbackCodec } from '@millrace/chain/internal';
import * as c from '@millrace/core/codecs';
import { extended, jsonType } from '@millrace/core/codecs/internal';
import type { Type } from 'io-ts';
import { anyLog, header, hex, receipt, transaction } from './codecs.js';
import type * as records from './index.js';

const streamed = { reverted: c.boolean };
const mined = { blockHash: hex, blockNumber: c.integer, transactionIndex: c.integer };

const hashes: c.DirectCodec<readonly records.Hex[]> = c.array(hex);
const rpcBlock = extended(header, 'RpcBlock', { transactions: hashes });
const streamedTransaction = extended(transaction, 'EvmTransaction', { ...mined, ...streamed });

export type EvmBlock = records.EvmBlock;
export const EvmBlock: Type<EvmBlock, unknown> = jsonType(extended(rpcBlock, 'EvmBlock', streamed));

export type EvmTransaction = records.EvmTransaction;
export const EvmTransaction: Type<EvmTransaction, unknown> = jsonType(streamedTransaction);

export type EvmTransactionWithReceipt = records.EvmTransactionWithReceipt;
export const EvmTransactionWithReceipt: Type<EvmTransactionWithReceipt, unknown> = jsonType(
  extended(streamedTransaction, 'EvmTransactionWithReceipt', { receipt }),
);

export type EvmLog = records.EvmLog;
export const EvmLog: Type<EvmLog, unknown> = jsonType(extended(anyLog, 'EvmLog', streamed));

export type EvmHeader = records.EvmHeader;
export const EvmHeader: Type<EvmHeader, unknown> = jsonType(header);

export type RpcBlock = records.RpcBlock;
export const RpcBlock: Type<RpcBlock, unknown> = jsonType(rpcBlock);

export type RpcTransaction = records.RpcTransaction;
export const RpcTransaction: Type<RpcTransaction, unknown> = jsonType(transaction);

export type RpcLog = records.RpcLog;
export const RpcLog: Type<RpcLog, unknown> = jsonType(anyLog);

export type RpcReceipt = records.RpcReceipt;
export const RpcReceipt: Type<RpcReceipt, unknown> = jsonType(receipt);

export type Checkpoint = records.Checkpoint;
export const Checkpoint: Type<Checkpoint, unknown> = jsonType(checkpointCodec);

export type Rollback = records.Rollback;
export const Rollback: Type<Rollback, unknown> = jsonType(rollbackCodec);
