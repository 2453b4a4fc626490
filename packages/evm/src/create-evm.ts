import {
  type ChainOptions,
  type ChainSource,
  type ChainStream,
  followChain,
} from '@millrace/chain';
import {
  type Client,
  type Codec,
  MillraceError,
  type RequestOptions,
  type StreamOptions,
} from '@millrace/core';
import { requireOptions, requireText } from '@millrace/core/provider';
import * as c from '@millrace/core/codecs';
import type { Observable } from 'rxjs';
import { blockSource, transactionSource } from './block-sources.js';
import { header, hex, log, transaction } from './codecs.js';
import { type LogFilter, normalizeFilter } from './log-filter.js';
import { logSource } from './log-source.js';
import type { EvmMethods, EvmResult } from './methods.js';
import { createNode } from './node.js';
import type {
  EvmBlock,
  EvmHeader,
  EvmLog,
  EvmTransaction,
  Hex,
  RpcLog,
  RpcTransaction,
} from './records.js';
import { createRpc, type EvmOptions } from './rpc.js';

export interface LogOptions extends LogFilter, ChainOptions {}

export interface SubscribeOptions<T = unknown> extends StreamOptions {
  /** Replaces the kind's own decoding. */
  readonly codec?: Codec<T> | undefined;
}

export interface EvmSubscribe {
  <T>(
    kind: string,
    params: unknown,
    options: SubscribeOptions<T> & { codec: Codec<T> },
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
    options: RequestOptions<T> & { codec: Codec<T> },
  ): Observable<T>;
  <Method extends keyof EvmMethods, const Params extends Readonly<EvmMethods[Method][0]>>(
    method: Method,
    params?: Params,
    options?: RequestOptions,
  ): Observable<EvmResult<Method, Params>>;
  (method: string, params?: readonly unknown[], options?: RequestOptions): Observable<unknown>;
}

export interface Evm extends Client {
  /** Each new block of the canonical chain, with reverts after a reorg. */
  readonly blocks$: Observable<EvmBlock>;
  /** Each newly mined transaction, with reverts after a reorg. */
  readonly txs$: Observable<EvmTransaction>;
  readonly blocks: ChainStream<EvmBlock>;
  readonly txs: ChainStream<EvmTransaction>;
  readonly logs: ChainStream<EvmLog, LogOptions>;
  /** The node's own pushes, decoded but not reconciled. Each reconnect is reported as a gap. */
  readonly subscribe: EvmSubscribe;
  /** Cold: sent on subscribe. Common reads are typed and decoded; any other method gives exact JSON. */
  readonly request: EvmRequest;
}

/** A block without its transactions is small, so many more than usual fit in flight. */
const BLOCKS_AT_ONCE = 256;

/** Options of other clients. Ignoring one would deliver the wrong records without a word. */
const FOREIGN = {
  fromBlock: '`from`',
  toBlock: 'takeWhile',
  event: '`topics`',
  events: '`topics`',
};

function codecFor(kind: string, params: unknown): Codec<unknown> {
  if (kind === 'logs') return log;
  if (kind === 'newHeads') return header;
  if (kind !== 'newPendingTransactions') return c.unknown;
  return params === true ? transaction : hex;
}

/** A client for any Ethereum JSON-RPC socket. It connects when it is first used. */
export function createEvm(options: EvmOptions): Evm {
  requireOptions(options, 'url');
  const rpc = createRpc(options);
  const node = createNode(rpc);
  const { status$, notices$, close, notify } = rpc.socket;
  /** Streams share a subscription only if they share its codec too. */
  const codecIds = new WeakMap<object, number>();
  let codecCount = 0;

  function follow<T extends object>(
    name: string,
    source: ChainSource<T, EvmHeader>,
    given?: ChainOptions,
  ): Observable<unknown> {
    for (const [option, ours] of Object.entries(FOREIGN)) {
      if (option in Object(given))
        throw new MillraceError('INVALID_ARGUMENT', `Use ${ours}, not ${option}`);
    }
    return followChain(source, { ...given, name, notify });
  }

  const blocks = (given?: ChainOptions): unknown =>
    follow('blocks', blockSource(node), {
      ...given,
      concurrency: given?.concurrency ?? BLOCKS_AT_ONCE,
    });
  const txs = (given?: ChainOptions): unknown => follow('txs', transactionSource(node), given);
  const logs = (given: LogOptions = {}): unknown =>
    follow('logs', logSource(rpc, node, normalizeFilter(given)), given);

  function subscribe(kind: string, given?: unknown, stream: SubscribeOptions = {}): unknown {
    const name = requireText('kind', kind);
    const params =
      name === 'logs' ? { ...(given as object), ...normalizeFilter(given ?? {}) } : given;
    const { codec = codecFor(name, params) } = stream;
    if (!codecIds.has(codec)) codecIds.set(codec, ++codecCount);
    const key = String(codecIds.get(codec));
    return rpc.subscribe(params === undefined ? [name] : [name, params], {
      ...stream,
      name,
      key,
      codec,
    });
  }

  const request = (method: string, params?: unknown[], given?: RequestOptions): unknown =>
    rpc.request(requireText('method', method), params, given);

  const streams = { blocks$: blocks(), txs$: txs(), blocks, txs, logs, subscribe, request };
  return { ...streams, status$, notices$, close } as Evm;
}
