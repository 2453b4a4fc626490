import type { ChainStream, FromHeight, Rollback } from '@millrace/chain';
import type { Client, AnyCodec, PacedStream, RequestOptions, StreamOptions } from '@millrace/core';
import type { Observable } from 'rxjs';
import type { LogFilter } from './log-filter.js';
import type { EvmMethods, EvmResult } from './methods.js';
import type { LogOptions, ReceiptOptions, SubscribeOptions, TxOptions } from './options.js';
import type {
  EvmBlock,
  EvmHeader,
  EvmLog,
  EvmTransaction,
  EvmTransactionWithReceipt,
  Hex,
  RpcLog,
  RpcReceipt,
  RpcTransaction,
} from './records.js';

export interface EvmSubscribe {
  <T>(
    kind: string,
    params: unknown,
    options: SubscribeOptions<T> & { codec: AnyCodec<T> },
  ): Observable<T>;
  (kind: 'newHeads', params?: undefined, options?: StreamOptions): Observable<EvmHeader>;
  (kind: 'logs', params?: LogFilter, options?: StreamOptions): Observable<RpcLog>;
  (kind: 'newPendingTransactions', params?: false, options?: StreamOptions): Observable<Hex>;
  (
    kind: 'newPendingTransactions',
    params: true,
    options?: StreamOptions,
  ): Observable<RpcTransaction>;
  (kind: string, params?: unknown, options?: StreamOptions): Observable<unknown>;
}

export interface EvmRequest {
  <T>(
    method: string,
    params: readonly unknown[] | undefined,
    options: RequestOptions<T> & { codec: AnyCodec<T> },
  ): Observable<T>;
  <Method extends keyof EvmMethods, const Params extends Readonly<EvmMethods[Method][0]>>(
    method: Method,
    params?: Params,
    options?: RequestOptions,
  ): Observable<EvmResult<Method, Params>>;
  (method: string, params?: readonly unknown[], options?: RequestOptions): Observable<unknown>;
}

/** `reverted` says that a reorg undid a transaction. Whether it succeeded is in its `receipt`. */
export interface EvmTxs {
  (
    options: TxOptions & FromHeight & { readonly receipts: true },
  ): PacedStream<EvmTransactionWithReceipt>;
  (
    options: TxOptions & { readonly receipts: true },
  ): PacedStream<EvmTransactionWithReceipt | Rollback>;
  (options?: TxOptions & FromHeight): PacedStream<EvmTransaction>;
  (options: TxOptions): PacedStream<EvmTransaction | Rollback>;
}

export interface Evm extends Client {
  /** Each new block of the canonical chain, with reverts after a reorg. */
  readonly blocks$: PacedStream<EvmBlock>;
  /** Each newly mined transaction, with reverts after a reorg. */
  readonly txs$: PacedStream<EvmTransaction>;
  readonly blocks: ChainStream<EvmBlock>;
  readonly txs: EvmTxs;
  readonly logs: ChainStream<EvmLog, LogOptions>;
  /** Cold. Emits a transaction's receipt once its block is in the chain and has the confirmations. */
  readonly waitForReceipt: (hash: string, options?: ReceiptOptions) => Observable<RpcReceipt>;
  /** The node's own pushes, decoded but not reconciled. Each reconnect is reported as a gap. */
  readonly subscribe: EvmSubscribe;
  /** Cold: sent on subscribe. Common reads are typed and decoded; any other method gives exact JSON. */
  readonly request: EvmRequest;
}
