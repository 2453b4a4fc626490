// What the client's types must be. It is never run: `pnpm typecheck` is the test.
import type { ChainStream } from '@millrace/chain';
import type { PacedStream } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import type { Observable } from 'rxjs';
import { expectTypeOf } from 'vitest';
import type {
  Checkpoint,
  Evm,
  EvmLog,
  EvmTransaction,
  EvmTransactionWithReceipt,
  Rollback,
  RpcBlock,
  RpcLog,
  RpcTransaction,
} from '../src/index.js';

declare const eth: Evm;
declare const saved: Checkpoint | undefined;

expectTypeOf(eth.logs({ from: 1 })).toEqualTypeOf<PacedStream<EvmLog>>();
expectTypeOf(eth.logs({ from: saved ?? 1 })).toEqualTypeOf<PacedStream<EvmLog | Rollback>>();
expectTypeOf(eth.logs({ from: () => Promise.resolve(1) })).toEqualTypeOf<PacedStream<EvmLog>>();
expectTypeOf(eth.logs({ from: () => saved })).toEqualTypeOf<PacedStream<EvmLog | Rollback>>();
expectTypeOf(eth.txs()).toEqualTypeOf<PacedStream<EvmTransaction>>();
expectTypeOf(eth.txs({ receipts: true })).toEqualTypeOf<PacedStream<EvmTransactionWithReceipt>>();
expectTypeOf(eth.txs).toExtend<ChainStream<EvmTransaction>>();
expectTypeOf(eth.subscribe('logs')).toEqualTypeOf<Observable<RpcLog>>();
expectTypeOf(eth.request('eth_chainId')).toEqualTypeOf<Observable<number>>();
expectTypeOf(eth.request('eth_getBalance', ['0x00'])).toEqualTypeOf<Observable<bigint>>();
expectTypeOf(eth.request('eth_getBlockByNumber', [1])).toEqualTypeOf<Observable<RpcBlock | null>>();
expectTypeOf(eth.request('eth_getBlockByNumber', [1, true])).toEqualTypeOf<
  Observable<RpcBlock<RpcTransaction> | null>
>();
expectTypeOf(eth.request('net_version')).toEqualTypeOf<Observable<unknown>>();
expectTypeOf(eth.request('net_version', [], { codec: c.string })).toEqualTypeOf<
  Observable<string>
>();
