// The audit of one new block: its logs are fetched by a call and held against those known so far.
// This is what finds a lost, doubled or invented push.
import {
  missingBlockError,
  type RetryContext,
  retryLookup,
  task,
  type Tracker,
} from '@millrace/chain/internal';
import { type Observable, timer } from 'rxjs';
import { ask } from '../endpoints/ask.js';
import type { Node, NodeWork } from '../endpoints/node.js';
import type { Pool } from '../endpoints/pool.js';
import { isRefusedCall } from '../endpoints/server-error.js';
import type { EvmHeader, RpcLog } from '../records.js';
import { blockLogsOn, checkedLogsOn, logsFromReceipts } from './block-logs.js';
import type { MergedFilters } from './merge-filters.js';
import { mergeLogs, includesAll, isSameSequence } from './order.js';

/** How long a node is given to index a new block before its reply counts. */
export const SETTLE_MS = 2000;
const RECHECK_MS = 1000;
/** If replies still differ after this many rechecks, the last one is accepted. */
const MAX_RECHECKS = 4;

/** One of the newest blocks, as its audit sees it. */
export interface AuditedBlock {
  readonly header: EvmHeader;
  /** The time from which the node should have indexed it, so that a reply can pass the audit. */
  readonly settlesAt: number;
  /** Whether its logs have to be fetched before any is delivered, as pushes do not cover it. */
  readonly isUnread: boolean;
  /** The logs known so far that some stream wants. Pushes may add to them at any time. */
  readonly known: () => readonly RpcLog[];
  /** Takes the logs that are now thought to be right, and whether the audit is over. */
  readonly update: (logs: readonly RpcLog[], hasPassed: boolean) => void;
}

export interface AuditContext extends RetryContext {
  readonly pool: Pool;
  readonly tracker: Tracker<EvmHeader>;
  readonly merged: () => MergedFilters;
  readonly isWanted: (log: RpcLog) => boolean;
  /** Whether the first read takes all of the block's logs and checks them against its header. */
  readonly readsWholeBlock: boolean;
  /** Keeps the number of calls at once within bounds. */
  readonly limited: <T>(work$: Observable<T>) => Observable<T>;
}

/** Reads a block that has settled. A known log is taken back only if the receipts lack it too. */
async function settledLogsOn(
  node: Node,
  { header, known, isUnread }: AuditedBlock,
  { merged, isWanted }: AuditContext,
): Promise<RpcLog[] | null> {
  // A block that began unread has had its first read, which was by hash. Any other had only pushes.
  const earlier = { count: known().length, wasByHash: isUnread };
  const given = await blockLogsOn(node, header, merged(), earlier);
  if (!given || isSameSequence(given, known())) return given;
  // Replies to merged filters can hold logs that no stream wants.
  const reply = given.filter(isWanted);
  if (includesAll(reply, known())) return reply;
  // The reply lacks a known log. Either that log was invented, or the reply is short.
  try {
    const confirmed = await logsFromReceipts(node, header);
    return confirmed && mergeLogs(reply, confirmed.filter(isWanted));
  } catch (error) {
    // Without receipts nothing shows a known log to be wrong, so all of them stay.
    if (isRefusedCall(error)) return mergeLogs(known(), reply);
    throw error;
  }
}

/**
 * Reads a block until two sources agree on its logs: the pushes or an early reply, and a reply from
 * after the node has settled. It completes when the block has passed.
 */
export function audit(block: AuditedBlock, context: AuditContext): Observable<void> {
  const { pool, tracker, merged, isWanted, limited } = context;
  const { header, known, update } = block;

  function read(work: NodeWork<RpcLog[]>): Observable<RpcLog[]> {
    const logs$ = task(async (wait) => {
      const logs = await wait(ask(pool, work, header.number));
      if (!logs) throw missingBlockError(context.stream, header.number, 'logs');
      return logs;
    });
    // A block keeps its slot between retries, so that a node in an outage is asked about only a few.
    return limited(logs$.pipe(retryLookup(tracker, context)));
  }

  const logsOn = context.readsWholeBlock ? checkedLogsOn : blockLogsOn;
  const firstRead: NodeWork<RpcLog[]> = (node) => logsOn(node, header, merged());
  const settledRead: NodeWork<RpcLog[]> = (node) => settledLogsOn(node, block, context);

  return task(async (wait) => {
    if (block.isUnread) {
      const isSettled = Date.now() >= block.settlesAt;
      const reply = (await wait(read(firstRead))).filter(isWanted);
      const hasAllKnown = includesAll(reply, known());
      // One reply is enough for a block that has settled, unless it is empty: some nodes say that
      // of any block that they are asked about by hash.
      const hasPassed = isSettled && hasAllKnown && reply.length > 0;
      update(hasAllKnown ? reply : mergeLogs(known(), reply), hasPassed);
      if (hasPassed) return;
    }
    const untilSettledMs = Math.max(0, block.settlesAt - Date.now());
    // The bound matters only if the system's clock has been set back.
    await wait(timer(Math.min(SETTLE_MS, untilSettledMs)));
    for (let rechecks = 0; ; rechecks++) {
      const logs = await wait(read(settledRead));
      const hasPassed = isSameSequence(logs, known()) || rechecks === MAX_RECHECKS;
      update(logs, hasPassed);
      if (hasPassed) return;
      await wait(timer(RECHECK_MS));
    }
  });
}
