// Puts pushed logs into the recent blocks, and decides for each new block whether its pushes can be
// delivered as they come or a call must fetch its logs first.
import type { Notice } from '@millrace/core';
import { dropOldest } from '@millrace/core/internal';
import { EMPTY, ignoreElements, merge, type Observable, tap } from 'rxjs';
import { isAnnounced } from '../blocks/headers.js';
import type { EvmHeader, RpcLog } from '../records.js';
import { SETTLE_MS } from './audit.js';
import { type Auditor, createAuditor } from './auditor.js';
import { createPushes } from './pushes.js';
import { addLog, createRecentBlock, type RecentBlock } from './recent-block.js';
import { wakeForChange } from './watchers.js';
import type { WindowOptions } from './window-options.js';

/** A block that was this much older than the tip when it was first seen has long settled. */
const OLD_SECONDS = 10;
/** How many blocks may have logs pushed before their headers. */
const MAX_EARLY_BLOCKS = 64;

/** How a block came into the window. */
export type Arrival =
  /** It alone was added to the tip. Only such a block can have had all its logs pushed. */
  | 'next'
  /** It was added below the oldest block. */
  | 'older'
  /** It came with a reorg, with others that fill a hole, or as the first of a new window. */
  | 'other';

/** Fills the newest blocks with their logs, from pushes and audits, and wakes those who want them. */
export interface LogCollector extends Pick<Auditor, 'reopen' | 'auditedEnd'> {
  /** Takes the pushes and runs the audits. It fails if an audit fails for good. */
  readonly run$: Observable<never>;
  /** Creates the block for a header that is about to join the window, and starts its audit. */
  readonly admit: (header: EvmHeader, arrival: Arrival) => RecentBlock;
}

export function createLogCollector(
  blocks: readonly RecentBlock[],
  options: WindowOptions,
): LogCollector {
  const { pool, tracker, watchers, readsWholeBlock } = options;
  const pushes = createPushes(pool, watchers.merged$);
  /** Logs that were pushed before their block's header, by the block's hash. */
  const earlyLogs = new Map<string, RpcLog[]>();
  /** Whether the node has failed to push a block's logs, and has pushed none since. */
  let isSilent = false;
  /** Whether a frame has been unreadable since the last block came. */
  let hasLostPush = false;
  const auditor = createAuditor(blocks, options, distrustPushes);

  function distrustPushes(): void {
    isSilent = true;
  }

  function keepEarly(log: RpcLog): void {
    const logs = earlyLogs.get(log.blockHash) ?? [];
    logs.push(log);
    earlyLogs.set(log.blockHash, logs);
    dropOldest(earlyLogs, MAX_EARLY_BLOCKS);
  }

  function onPush(log: RpcLog): void {
    // Not every node sends retractions, so reverts come from the headers alone.
    if (log.removed) return;
    isSilent = false;
    const block = blocks.findLast(({ header }) => header.hash === log.blockHash);
    if (!block) {
      keepEarly(log);
      return;
    }
    const changed = addLog(block, log, watchers);
    // The audit has missed this log, so its result no longer stands.
    if (changed.length && block.state === 'audited') auditor.start(block, 'unaudited');
    if (block.hasPassed) {
      wakeForChange(changed, block.header.number, block.hasPassed);
    } else {
      // This is the usual case. Unlike `wake`, it lets each watcher take just its additions.
      for (const { news$ } of changed) news$.next();
    }
  }

  /** A frame that could not be read may have been a log of the newest block, or of the next one. */
  function onNotice({ type, stream }: Notice): void {
    const newest = blocks.at(-1);
    // A frame that is not even JSON is reported for the whole socket, whose stream is 'messages'.
    const mayBeLostLog = type === 'bad-frame' && (stream === 'messages' || stream === 'logs');
    if (!mayBeLostLog || !newest) return;
    hasLostPush = true;
    if (newest.state === 'unaudited') auditor.start(newest, 'unread');
  }

  /** Whether all of a block's logs can be expected as pushes. */
  function isCoveredByPushes(header: EvmHeader, arrival: Arrival): boolean {
    if (arrival !== 'next' || isSilent || hasLostPush) return false;
    return isAnnounced(header) && pushes.covers(watchers.merged());
  }

  function admit(header: EvmHeader, arrival: Arrival): RecentBlock {
    const state = isCoveredByPushes(header, arrival) ? 'unaudited' : 'unread';
    hasLostPush = false;
    const ageSeconds = (tracker.tip()?.timestamp ?? 0) - header.timestamp;
    const hasSettled = arrival === 'older' && ageSeconds >= OLD_SECONDS;
    const block = createRecentBlock(header, hasSettled ? 0 : Date.now() + SETTLE_MS);
    for (const log of earlyLogs.get(header.hash) ?? []) addLog(block, log, watchers);
    earlyLogs.delete(header.hash);
    auditor.start(block, state);
    return block;
  }

  const work$ = merge(
    auditor.run$,
    readsWholeBlock ? EMPTY : pushes.logs$.pipe(tap(onPush)),
    pool.notices$.pipe(tap(onNotice)),
  );

  return {
    run$: work$.pipe(ignoreElements()),
    admit,
    reopen: auditor.reopen,
    auditedEnd: auditor.auditedEnd,
  };
}
