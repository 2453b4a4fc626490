import type { ChainStream } from '@millrace/chain';
import {
  type ChainReader,
  chainStream,
  readerOf,
  refuseNearMisses,
  type Settings,
  type StreamSpec,
} from '@millrace/chain/internal';
import { type Client, MillraceError, type PacedStream, type RequestOptions } from '@millrace/core';
import { invalidArgument, noticesBehind } from '@millrace/core/internal';
import { reportGap, requireOptions } from '@millrace/core/provider';
import type { Observable } from 'rxjs';
import { createBackfill } from './backfill.js';
import { blockSource, type Header } from './block-source.js';
import { createChannels } from './channels.js';
import { endpointOf } from './endpoint.js';
import { compileFilter } from './filter.js';
import type { BlockdaemonOptions, BlockOptions, TxOptions } from './options.js';
import type { BlockdaemonBlock, BlockdaemonTransaction, MinedTransaction } from './records.js';
import { createRest } from './rest.js';
import { createRpc } from './rpc.js';
import { txSource } from './tx-source.js';

export interface Blockdaemon extends Client {
  /** The identifier of each new block of the canonical chain, with reverts after a reorg. */
  readonly blocks$: PacedStream<BlockdaemonBlock>;
  /** Each newly mined transaction, with reverts after a reorg. */
  readonly txs$: PacedStream<BlockdaemonTransaction>;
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
/** Bitcoin's blocks hold thousands of transactions, and its reorgs are a block or two deep. */
const BITCOIN_TX_WINDOW = 16;
/** At the free plan's rate, more calls at once would only queue up ahead of other streams' calls. */
const FREE_PLAN_CONCURRENCY = 4;

/** A client of one chain of Blockdaemon's Universal API. It connects when it is first used. */
export function createBlockdaemon(options: BlockdaemonOptions): Blockdaemon {
  requireOptions(options, 'apiKey, protocol');
  const endpoint = endpointOf(options);
  const hasHistory: unknown = options.backfill ?? endpoint.protocol !== 'near';
  if (typeof hasHistory !== 'boolean') throw invalidArgument('backfill must be true or false');
  const rpc = createRpc(endpoint, options);
  const { status$, notices$, close, notify } = rpc.socket;
  // This lets metrics tell which client a chain stream belongs to.
  noticesBehind.set(notify, notices$);
  const backfill = hasHistory
    ? createBackfill(createRest(endpoint, options, rpc.socket), notify, options.retry)
    : undefined;
  const onBlocksOpened = (): void => backfill?.expireHead();
  const channels = createChannels(rpc, { hasHistory, onBlocksOpened });

  function follow<T extends object>(
    name: string,
    given: BlockOptions,
    open: StreamSpec<T, Header>['open'],
    identity = name,
  ): Observable<unknown> {
    const defaultConcurrency = options.http?.rate ? undefined : FREE_PLAN_CONCURRENCY;
    const { onGap = options.onGap, concurrency = defaultConcurrency } = given;
    if (typeof given.confirmations === 'string') {
      const summary =
        'Blockdaemon tags no block as safe or finalized, so confirmations must be a number';
      throw new MillraceError('UNSUPPORTED', summary);
    }
    const spec = { open, identity, hasHistory: backfill !== undefined };
    return chainStream(spec, { ...given, name, notify, onGap, concurrency });
  }

  function blocks(given: BlockOptions = {}): Observable<unknown> {
    if ('addresses' in given || 'assets' in given) throw invalidArgument('Only txs takes a filter');
    refuseNearMisses(given, ['onGap', 'idleTimeoutMs']);
    const pushes$ = channels.blocks(given);
    return follow('blocks', given, (settings) =>
      readerOf(blockSource(pushes$, { backfill }), settings),
    );
  }

  function txs(given: TxOptions = {}): Observable<unknown> {
    const filter = compileFilter(given);
    refuseNearMisses(given, ['addresses', 'assets', 'onGap', 'idleTimeoutMs']);
    const hasLargeBlocks = !filter && endpoint.root.endsWith('/bitcoin/mainnet');
    const { reorgWindow = hasLargeBlocks ? BITCOIN_TX_WINDOW : REORG_WINDOW } = given;
    const pushes$ = channels.txs(given, filter);

    // Each filter is a subscription of its own, and only its pushes tell which blocks it has covered.
    function open(settings: Settings, hasFrom: boolean): ChainReader<MinedTransaction, Header> {
      const source = txSource(pushes$, {
        backfill,
        filter,
        capacity: reorgWindow + settings.confirmations + 1,
        hasFrom,
        onLoss: (height, message) =>
          reportGap({ stream: 'txs', message, from: height, to: height }, notify, settings.onGap),
      });
      return readerOf(source, settings);
    }
    return follow('txs', { ...given, reorgWindow }, open, `txs ${filter?.key ?? ''}`);
  }

  return {
    blocks$: blocks(),
    txs$: txs(),
    blocks,
    txs,
    request: rpc.request,
    status$,
    notices$,
    close,
  } as Blockdaemon;
}
