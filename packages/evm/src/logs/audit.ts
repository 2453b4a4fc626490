import { notGiven, persist, type RetryContext, task, type Tracker } from '@millrace/chain/internal';
import { type Observable, timer } from 'rxjs';
import { isDeadEnd } from '../blocks/receipts.js';
import { ask, type Work } from '../endpoints/ask.js';
import type { Pool } from '../endpoints/pool.js';
import type { EvmHeader, RpcLog } from '../records.js';
import { blockLogsOn, checkedLogsOn, logsFromReceipts } from './block-logs.js';
import type { MergedFilters } from './merge-filters.js';
import { combine, includesAll, isSameSequence } from './order.js';

/** How long a node is given to index a new block before its reply counts. */
export const SETTLE_MS = 2000;
const RECHECK_MS = 1000;
/** Replies that still differ after this many are taken together. */
const MAX_RECHECKS = 4;

/** One of the newest blocks, as its audit sees it. */
export interface AuditedBlock {
  readonly header: EvmHeader;
  /** When a reply about it starts to count. */
  readonly settlesAt: number;
  /** Whether its logs have to be fetched before any is delivered, as pushes do not cover it. */
  readonly isUnread: boolean;
  /** The logs known so far that some stream wants. Pushes may add to them at any time. */
  readonly known: () => readonly RpcLog[];
  /** Takes what is now thought to be right. */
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

/**
 * Reads a block until two sources agree on its logs: the pushes or an early reply, and a reply from
 * after the node has settled. It completes when the block has passed.
 */
export function audit(block: AuditedBlock, context: AuditContext): Observable<void> {
  const { pool, tracker, merged, isWanted, limited } = context;
  const { header, known, update } = block;

  function read(work: Work<RpcLog[]>): Observable<RpcLog[]> {
    const logs$ = task(async (wait) => {
      const logs = await wait(ask(pool, work, header.number));
      if (!logs) throw notGiven(context.stream, header.number, 'logs');
      return logs;
    });
    // A block keeps its turn between tries, so that a node in an outage is not asked about them all.
    return limited(logs$.pipe(persist(tracker, context)));
  }

  const firstRead: Work<RpcLog[]> = (node) =>
    (context.readsWholeBlock ? checkedLogsOn : blockLogsOn)(node, header, merged());

  /** A known log is not taken back on one reply's word: the receipts must lack it too. */
  const settledRead: Work<RpcLog[]> = async (node) => {
    const earlier = { count: known().length, wasByHash: block.isUnread };
    const given = await blockLogsOn(node, header, merged(), earlier);
    if (!given || isSameSequence(given, known())) return given;
    const reply = given.filter(isWanted);
    if (includesAll(reply, known())) return reply;
    try {
      const confirmed = await logsFromReceipts(node, header);
      return confirmed && combine(reply, confirmed.filter(isWanted));
    } catch (error) {
      if (isDeadEnd(error)) return combine(known(), reply);
      throw error;
    }
  };

  return task(async (wait) => {
    if (block.isUnread) {
      const isSettled = Date.now() >= block.settlesAt;
      const reply = (await wait(read(firstRead))).filter(isWanted);
      const hasAllKnown = includesAll(reply, known());
      const hasPassed = isSettled && hasAllKnown && reply.length > 0;
      update(hasAllKnown ? reply : combine(known(), reply), hasPassed);
      if (hasPassed) return;
    }
    await wait(timer(Math.min(SETTLE_MS, Math.max(0, block.settlesAt - Date.now()))));
    for (let rechecks = 0; ; rechecks++) {
      const logs = await wait(read(settledRead));
      const hasPassed = isSameSequence(logs, known()) || rechecks === MAX_RECHECKS;
      update(logs, hasPassed);
      if (hasPassed) return;
      await wait(timer(RECHECK_MS));
    }
  });
}
