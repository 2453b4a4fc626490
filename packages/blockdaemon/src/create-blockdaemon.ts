import { type ChainSource, type ChainStream, followChain } from '@millrace/chain';
import type { Client, RequestOptions } from '@millrace/core';
import { reportGap, requireOptions } from '@millrace/core/provider';
import { defer, type Observable } from 'rxjs';
import { createBackfill } from './backfill.js';
import { blockSource, type Header } from './block-source.js';
import { endpointOf, invalid } from './endpoint.js';
import { createFeeds } from './feeds.js';
import { compileFilter } from './filter.js';
import type { BlockdaemonOptions, BlockOptions, TxOptions } from './options.js';
import type { BlockdaemonBlock, BlockdaemonTransaction } from './records.js';
import { createRest } from './rest.js';
import { txSource } from './tx-source.js';
import { createWire } from './wire.js';

export interface Blockdaemon extends Client {
  /** The identifier of each new block of the canonical chain, with reverts after a reorg. */
  readonly blocks$: Observable<BlockdaemonBlock>;
  /** Each newly mined transaction, with reverts after a reorg. */
  readonly txs$: Observable<BlockdaemonTransaction>;
  readonly blocks: ChainStream<BlockdaemonBlock, BlockOptions>;
  /** A malformed filter throws at once. */
  readonly txs: ChainStream<BlockdaemonTransaction, TxOptions>;
  /** Any call on the socket. Cold: sent on subscribe. Emits the reply's `result` as exact JSON. */
  readonly request: <T = unknown>(
    method: string,
    params?: unknown,
    options?: RequestOptions<T>,
  ) => Observable<T>;
}

const REORG_WINDOW = 128;
/** Its blocks hold thousands of transactions, and its reorgs are a block or two deep. */
const BITCOIN_TX_WINDOW = 16;
/** More would only queue behind the default rate, ahead of other streams' lookups. */
const FREE_PLAN_CONCURRENCY = 4;

/** A client of one chain of Blockdaemon's Universal API. It connects when it is first used. */
export function createBlockdaemon(options: BlockdaemonOptions): Blockdaemon {
  requireOptions(options, 'apiKey, protocol');
  const endpoint = endpointOf(options);
  const hasHistory: unknown = options.backfill ?? endpoint.protocol !== 'near';
  if (typeof hasHistory !== 'boolean') throw invalid('backfill must be true or false');
  const wire = createWire(endpoint, options);
  const { status$, notices$, close, notify } = wire.socket;
  const backfill = hasHistory
    ? createBackfill(createRest(endpoint, options, wire.socket), notify, options.retry)
    : undefined;
  const feeds = createFeeds(wire, () => backfill?.expireHead(), hasHistory);

  function follow<T extends object>(
    name: string,
    given: BlockOptions,
    createSource: () => ChainSource<T, Header>,
  ): Observable<unknown> {
    const { onGap = options.onGap } = given;
    const { concurrency = options.http?.rate ? undefined : FREE_PLAN_CONCURRENCY } = given;
    const open = (): Observable<unknown> =>
      followChain(createSource(), { ...given, name, notify, onGap, concurrency });
    // Bad options throw now. Each subscriber then gets a source of its own, since those hold state.
    open();
    return defer(open);
  }

  function blocks(given: BlockOptions = {}): Observable<unknown> {
    if ('addresses' in given || 'assets' in given) throw invalid('Only txs takes a filter');
    const pushes$ = feeds.blocks(given);
    return follow('blocks', given, () => blockSource(pushes$, { backfill }));
  }

  function txs(given: TxOptions = {}): Observable<unknown> {
    const filter = compileFilter(given);
    const isHeavy = !filter && endpoint.root.endsWith('/bitcoin/mainnet');
    const { reorgWindow = isHeavy ? BITCOIN_TX_WINDOW : REORG_WINDOW, confirmations = 0 } = given;
    const { onGap = options.onGap } = given;
    const pushes$ = feeds.txs(given, filter);
    return follow('txs', { ...given, reorgWindow }, () =>
      txSource(pushes$, {
        backfill,
        filter,
        capacity: reorgWindow + confirmations + 1,
        hasFrom: given.from !== undefined,
        onLoss: (height, message) =>
          reportGap({ stream: 'txs', message, from: height, to: height }, notify, onGap),
      }),
    );
  }

  const streams = { blocks$: blocks(), txs$: txs(), blocks, txs };
  return { ...streams, request: wire.request, status$, notices$, close } as Blockdaemon;
}
