// Builds `blocks()`, `txs()`, `logs()` and `waitForReceipt()` from the engine of `@millrace/chain`
// and this package's fetchers.
import type { ChainOptions, Rollback } from '@millrace/chain';
import {
  chainStream,
  type RecordSource,
  refuseNearMisses,
  trackChain,
  type Tracker,
} from '@millrace/chain/internal';
import type { PacedStream } from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import { createBlockSources } from './blocks/block-sources.js';
import { createHeaderLookups } from './blocks/headers.js';
import { createWaitForReceipt, type WaitForReceipt } from './blocks/wait-for-receipt.js';
import type { Pool } from './endpoints/pool.js';
import { createHeadSource } from './heads/head-source.js';
import { type LogFilter, normalizeFilter } from './log-filter.js';
import { createLogSources, type OpenLogSource, readLogRequest } from './logs/log-source.js';
import { identityOf, toPattern } from './logs/pattern.js';
import type { LogOptions, TxOptions } from './options.js';
import type { EvmBlock, EvmHeader, EvmLog, EvmTransaction } from './records.js';

/** A block without its transactions is small, so many more than usual fit in flight. */
const BLOCKS_AT_ONCE = 256;

export interface AnyLogsOptions extends Omit<LogOptions, keyof LogFilter> {
  /** Delivers a block only once it has passed its audit, so that it comes and goes whole. */
  readonly wholeBlocks?: boolean | undefined;
}

/** The chain streams of one client. They share one tracker, and the fetchers behind it. */
export interface ChainStreams {
  readonly blocks: (options?: ChainOptions) => PacedStream<EvmBlock | Rollback>;
  readonly txs: (options?: TxOptions) => PacedStream<EvmTransaction | Rollback>;
  /** The logs that match any of the filters, each once. */
  readonly logs: (
    filters: readonly LogFilter[],
    options: AnyLogsOptions,
  ) => PacedStream<EvmLog | Rollback>;
  readonly waitForReceipt: WaitForReceipt;
}

export function createChainStreams(pool: Pool): ChainStreams {
  const { notify } = pool;
  const headers = createHeaderLookups(pool);
  const tracker$ = trackChain(() => createHeadSource(pool, headers), { stream: 'heads', notify });
  const blockSources = createBlockSources(pool, headers);
  /** A new tracker starts after all streams have ended, and gets fresh log sources. */
  const logSources = new WeakMap<Tracker<EvmHeader>, OpenLogSource>();

  /** `identity` tells whether a checkpoint was made by a stream like this one. */
  function follow<T extends object>(
    name: string,
    options: AnyLogsOptions,
    sourceFor: (tracker: Tracker<EvmHeader>) => RecordSource<T, EvmHeader>,
    identity = name,
  ): PacedStream<(T & { reverted: boolean }) | Rollback> {
    const { wholeBlocks } = options;
    const spec = { open: () => ({ tracker$, sourceFor }), hasHistory: true, identity, wholeBlocks };
    return chainStream(spec, { ...options, name, notify });
  }

  function refuseFilter(options: object): void {
    refuseNearMisses(options, ['address', 'topics', 'receipts']);
    const { address, topics } = options as LogFilter;
    if (address ?? topics) throw invalidArgument('Only logs() takes a filter');
  }

  return {
    blocks(options = {}) {
      refuseFilter(options);
      const { concurrency = BLOCKS_AT_ONCE } = options;
      return follow('blocks', { ...options, concurrency }, () => blockSources.blocks);
    },
    txs(options = {}) {
      refuseFilter(options);
      const { receipts = false } = options;
      if (typeof receipts !== 'boolean') {
        throw invalidArgument('receipts must be true or false');
      }
      return follow('txs', options, () => blockSources.txs(receipts));
    },
    logs(filters, options) {
      refuseNearMisses(options, ['address', 'topics', 'verify', 'timestamps']);
      const patterns = filters.map(normalizeFilter).map(toPattern);
      const request = readLogRequest(patterns, options);

      function sourceFor(tracker: Tracker<EvmHeader>): ReturnType<OpenLogSource> {
        const open = logSources.get(tracker) ?? createLogSources(pool, headers, tracker);
        logSources.set(tracker, open);
        return open(request);
      }
      return follow('logs', options, sourceFor, `logs ${identityOf(patterns)}`);
    },
    waitForReceipt: createWaitForReceipt(pool, headers, tracker$),
  };
}
