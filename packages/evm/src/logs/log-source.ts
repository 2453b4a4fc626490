// Where a log stream gets its records: ranges for history, the shared window for the newest blocks,
// and single blocks for all else. The package's README follows a log through this folder. A span is
// the cursor's word for a range of blocks.
import type { RecordSource, Tracker } from '@millrace/chain/internal';
import { invalidArgument } from '@millrace/core/internal';
import { map, type Observable } from 'rxjs';
import type { HeaderLookups } from '../blocks/headers.js';
import { ask } from '../endpoints/ask.js';
import type { Pool } from '../endpoints/pool.js';
import type { LogOptions } from '../options.js';
import type { EvmHeader, RpcLog } from '../records.js';
import type { LogVerifier } from '../verifier.js';
import { createBatcher } from './batch.js';
import { blockLogsOn } from './block-logs.js';
import { createLiveViews } from './live-view.js';
import { mergeFilters } from './merge-filters.js';
import { fingerprintOf } from './order.js';
import type { Pattern } from './pattern.js';
import { provenLogs } from './proven-logs.js';
import { createLogSpans } from './spans.js';
import { withTimestamp } from './timestamps.js';

export interface LogRequest {
  readonly patterns: readonly Pattern[];
  readonly verify: NonNullable<LogOptions['verify']>;
  readonly timestamps: boolean;
}

export type OpenLogSource = (request: LogRequest) => RecordSource<RpcLog, EvmHeader>;

export function readLogRequest(patterns: readonly Pattern[], options: LogOptions): LogRequest {
  const { verify = 'audit', timestamps = false } = options;
  const isVerifier = typeof (verify as Partial<LogVerifier> | null)?.provenLogs === 'function';
  if (!isVerifier && verify !== 'audit' && verify !== 'block') {
    const summary = "verify must be 'audit', 'block', or receiptProof from millrace/evm/proof";
    throw invalidArgument(summary);
  }
  if (typeof timestamps !== 'boolean') {
    throw invalidArgument('timestamps must be true or false');
  }
  return { patterns, verify, timestamps };
}

/** Names a log within its block. Checkpoints store this, so it must stay as it is. */
const idOf = ({ transactionIndex, logIndex }: RpcLog): string => `${transactionIndex}:${logIndex}`;

/** Logs for all streams that follow one tracker. */
export function createLogSources(
  pool: Pool,
  headers: HeaderLookups,
  tracker: Tracker<EvmHeader>,
): OpenLogSource {
  const spans = createLogSpans(pool, headers, tracker);
  const batched = createBatcher<{ readonly logs: readonly RpcLog[] }>();
  const openView = {
    audit: createLiveViews({ pool, headers, tracker, readsWholeBlock: false }, spans.depth),
    block: createLiveViews({ pool, headers, tracker, readsWholeBlock: true }, spans.depth),
  };

  return ({ patterns, verify, timestamps }) => {
    const isProved = typeof verify === 'object';
    const addTimestamps = (logs: readonly RpcLog[], header: EvmHeader): readonly RpcLog[] =>
      timestamps ? logs.map((log) => withTimestamp(log, header)) : logs;

    /** `all` holds the patterns of every stream that shares the call. */
    function fetchBlock(header: EvmHeader, all: readonly Pattern[]): Observable<RpcLog[] | null> {
      if (isProved) return provenLogs(pool, headers, verify, header, all);
      const merged = mergeFilters(all);
      return ask(pool, (node) => blockLogsOn(node, header, merged), header.number);
    }

    function recordsOf(header: EvmHeader): Observable<readonly RpcLog[] | null> {
      const key = `${header.hash} ${isProved ? verify.name : ''}`;
      const found$ = batched(key, patterns, (all) =>
        fetchBlock(header, all).pipe(map((logs) => logs && { logs })),
      );
      return found$.pipe(map((found) => found && addTimestamps(found.logs, header)));
    }

    const source = { noun: 'logs', idOf, fingerprintOf, recordsOf, headerAt: headers.at };
    // A range cannot be proved, so a proof goes block by block, in history too.
    if (isProved) return source;
    return {
      ...source,
      spans: spans.fetcherFor(patterns, timestamps),
      live: openView[verify](patterns, timestamps),
    };
  };
}
