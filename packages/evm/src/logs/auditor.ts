// Runs the audits of the recent blocks, and applies what they find to the blocks and watchers.
import type { BlockRef } from '@millrace/chain/internal';
import { auditTime, ignoreElements, merge, type Observable, Subject, tap } from 'rxjs';
import type { RpcLog } from '../records.js';
import { audit, type AuditContext, type AuditedBlock } from './audit.js';
import { createLimiter } from './limiter.js';
import { isSameSequence } from './order.js';
import { shapeOf, toPattern } from './pattern.js';
import { filterRefusedWith } from './query.js';
import { type BlockState, type RecentBlock, replaceLogs } from './recent-block.js';
import { wake, wakeForChange, type Watcher, type Watchers } from './watchers.js';
import type { WindowOptions } from './window-options.js';

const READS_AT_ONCE = 16;

/**
 * The newest block up to which all have passed their audit. It is `undefined` if the oldest has not,
 * and `'unread'` while any block is unread.
 */
export type AuditedEnd = BlockRef | 'unread' | undefined;

/** Owns the `state` of every recent block. */
export interface Auditor {
  /** Keeps the audits going. It fails if one of them fails for good. */
  readonly run$: Observable<never>;
  /** Puts a block in this state and audits it from the start, in place of any running audit. */
  readonly start: (block: RecentBlock, state: Exclude<BlockState, 'audited'>) => void;
  /** Makes a block unread, and has it read again in a moment with the filters of that time. */
  readonly reopen: (block: RecentBlock) => void;
  readonly auditedEnd: () => AuditedEnd;
}

function findAuditedEnd(blocks: readonly RecentBlock[]): AuditedEnd {
  if (blocks.some(({ state }) => state === 'unread')) return 'unread';
  const firstUnaudited = blocks.findIndex(({ state }) => state !== 'audited');
  const last = firstUnaudited < 0 ? blocks.at(-1) : blocks[firstUnaudited - 1];
  return last && [last.header.number, last.header.hash];
}

/** The watchers whose filters name the same positions as the one that this error refused, if any. */
function watchersRefusedBy(error: unknown, watchers: Watchers): Watcher[] {
  const filter = filterRefusedWith(error);
  if (!filter) return [];
  const shape = shapeOf(toPattern(filter));
  return [...watchers.all].filter(({ patterns }) => patterns.map(shapeOf).includes(shape));
}

/** Gives a block the logs that an audit found, and wakes the watchers whose own have changed. */
function applyLogs(
  block: RecentBlock,
  logs: readonly RpcLog[],
  watchers: Watchers,
  isCorrection: boolean,
): void {
  const height = block.header.number;
  const changed = replaceLogs(block, logs, watchers);
  if (isCorrection) {
    for (const watcher of changed) {
      watcher.correctedHeight = Math.min(watcher.correctedHeight ?? height, height);
    }
  }
  wakeForChange(changed, height, block.hasPassed);
}

/** `onMissedBlock` is called when an audit finds logs in a block that had seemed to have none. */
export function createAuditor(
  blocks: readonly RecentBlock[],
  { pool, tracker, watchers, readsWholeBlock }: WindowOptions,
  onMissedBlock: () => void,
): Auditor {
  const reopened$ = new Subject<void>();
  const failures$ = new Subject<never>();
  const context: AuditContext = {
    stream: 'logs',
    notify: pool.notify,
    pool,
    tracker,
    readsWholeBlock,
    merged: watchers.merged,
    isWanted: (log) => watchers.of(log).length > 0,
    limited: createLimiter(READS_AT_ONCE),
  };
  /** Every watcher asks for this on each of its logs, so it is kept until a block's state changes. */
  let cached: { readonly end: AuditedEnd } | undefined;

  function setState(block: RecentBlock, state: BlockState): void {
    block.state = state;
    cached = undefined;
  }

  /** Earlier blocks that seem empty were probably missed too, so no log may overtake their audits. */
  function holdBackEmptyBlocksBefore(missed: RecentBlock): void {
    for (const block of blocks.slice(0, blocks.indexOf(missed))) {
      if (block.state === 'unaudited' && !block.logs.length) setState(block, 'unread');
    }
  }

  function onRead(block: RecentBlock, logs: readonly RpcLog[], hasPassed: boolean): void {
    // Watchers may already have the logs of an unaudited block. An unread one was held back.
    const wasDelivered = block.state === 'unaudited';
    setState(block, hasPassed ? 'audited' : 'unaudited');
    const isCorrection = wasDelivered && !isSameSequence(logs, block.logs);
    const wereAllPushesMissed = isCorrection && block.logs.length === 0;
    if (wereAllPushesMissed) {
      onMissedBlock();
      holdBackEmptyBlocksBefore(block);
    }
    if (isCorrection || !wasDelivered) applyLogs(block, logs, watchers, isCorrection);
    if (hasPassed) block.hasPassed = true;
    wake(watchers.attentive);
  }

  /** A node may refuse one kind of filter, such as one without an address. The other streams go on. */
  function onFailure(block: RecentBlock, error: unknown): void {
    const refused = watchersRefusedBy(error, watchers);
    if (!refused.length || refused.length === watchers.all.size) {
      failures$.error(error);
      return;
    }
    for (const { news$ } of refused) news$.error(error);
    // Those streams have left by now, so the next audit goes without their filters.
    if (blocks.includes(block) && watchers.all.size) runAudit(block);
  }

  function runAudit(block: RecentBlock): void {
    const isUnread = block.state === 'unread';
    const filtersAtStart = isUnread ? undefined : watchers.merged();

    /** Leaves out the logs of streams that have left, since replies no longer have those. */
    function known(): readonly RpcLog[] {
      const hasSameWatchers = watchers.merged() === filtersAtStart;
      return hasSameWatchers ? block.logs : block.logs.filter(context.isWanted);
    }

    const audited: AuditedBlock = {
      header: block.header,
      settlesAt: block.settlesAt,
      isUnread,
      known,
      update: (logs, hasPassed) => onRead(block, logs, hasPassed),
    };
    block.auditing.unsubscribe();
    block.auditing = audit(audited, context).subscribe({
      error: (error: unknown) => onFailure(block, error),
    });
  }

  function auditReopened(): void {
    for (const block of blocks) {
      if (block.state === 'unread' && block.auditing.closed) runAudit(block);
    }
  }

  // Streams that join together reopen the same blocks, which are then read once for them all.
  const rereads$ = reopened$.pipe(auditTime(0), tap(auditReopened), ignoreElements());

  return {
    run$: merge(failures$, rereads$),
    start(block, state) {
      setState(block, state);
      runAudit(block);
    },
    reopen(block) {
      block.auditing.unsubscribe();
      setState(block, 'unread');
      reopened$.next();
    },
    auditedEnd() {
      cached ??= { end: findAuditedEnd(blocks) };
      return cached.end;
    },
  };
}
