import type { Mark, Tracker } from '@millrace/chain/internal';
import type { Notice } from '@millrace/core';
import { auditTime, ignoreElements, merge, type Observable, Subject, tap } from 'rxjs';
import { type Headers, isAnnounced } from '../blocks/headers.js';
import type { Pool } from '../endpoints/pool.js';
import type { EvmHeader, RpcLog } from '../records.js';
import { audit, type AuditContext, SETTLE_MS } from './audit.js';
import { createLimiter } from './limiter.js';
import { isSameSequence } from './order.js';
import { shapeOf, toPattern } from './pattern.js';
import { createPushes } from './pushes.js';
import { filterRefusedWith } from './query.js';
import { addLog, createRecentBlock, type RecentBlock, replaceLogs } from './recent-block.js';
import { wake, type Watcher, type Watchers } from './watchers.js';

const READS_AT_ONCE = 16;
/** A block that was this much older than the tip when it was first seen has long settled. */
const OLD_SECONDS = 10;
/** How many blocks may have logs pushed before their headers. */
const MAX_EARLY_BLOCKS = 64;

export interface WindowOptions {
  readonly pool: Pool;
  readonly headers: Headers;
  readonly tracker: Tracker<EvmHeader>;
  readonly watchers: Watchers;
  /** Whether each block is fetched whole and checked, in place of taking pushes. */
  readonly readsWholeBlock: boolean;
}

/** A block is `'next'` if it alone was added to the tip, and `'older'` if it was there before the window. */
export type Arrival = 'next' | 'older' | 'other';

/** Fills the newest blocks with their logs, from pushes and audits, and wakes those who want them. */
export interface LogCollector {
  /** Takes the pushes. It fails if an audit does for good. */
  readonly run$: Observable<never>;
  /** Starts on a block that is about to join the list. */
  readonly admit: (header: EvmHeader, arrival: Arrival) => RecentBlock;
  /** Has a block read again in a moment, with the filters of that time. */
  readonly reopen: (block: RecentBlock) => void;
  /** The newest block up to which all have passed their audit, or `'unread'` while any block is. */
  readonly auditedEnd: () => Mark | 'unread' | undefined;
}

const lowest = (a: number | undefined, b: number): number => Math.min(a ?? b, b);

export function createLogCollector(
  blocks: readonly RecentBlock[],
  options: WindowOptions,
): LogCollector {
  const { pool, tracker, watchers, readsWholeBlock } = options;
  const early = new Map<string, RpcLog[]>();
  const reopened$ = new Subject<void>();
  const failures$ = new Subject<never>();
  const pushes = createPushes(pool, watchers.merged$);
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
  /** Whether the node has accepted the subscriptions but failed to push a block's logs. */
  let isSilent = false;
  /** Whether a frame has been unreadable since the last block came. */
  let hasLostPush = false;
  /** Every watcher of a block's logs asks for this, so it is kept until any block's state changes. */
  let cachedEnd: { readonly end: Mark | 'unread' | undefined } | undefined;

  function findAuditedEnd(): Mark | 'unread' | undefined {
    if (blocks.some(({ state }) => state === 'unread')) return 'unread';
    const count = blocks.findIndex(({ state }) => state !== 'audited');
    const header = blocks[(count < 0 ? blocks.length : count) - 1]?.header;
    return header && [header.number, header.hash];
  }

  function setState(block: RecentBlock, state: RecentBlock['state']): void {
    block.state = state;
    cachedEnd = undefined;
  }

  function noteChanged(block: RecentBlock, changed: readonly Watcher[]): void {
    const { number } = block.header;
    for (const watcher of block.hasPassed ? changed : []) {
      if (number <= (watcher.place?.number ?? -1))
        watcher.lateHeight = lowest(watcher.lateHeight, number);
    }
    wake(changed);
  }

  /** Earlier blocks that seemed empty are probably not, so no log may overtake their audits. */
  function distrustPushes(witness: RecentBlock): void {
    isSilent = true;
    for (const block of blocks.slice(0, blocks.indexOf(witness))) {
      if (block.state === 'unaudited' && !block.logs.length) setState(block, 'unread');
    }
  }

  function onRead(block: RecentBlock, logs: readonly RpcLog[], hasPassed: boolean): void {
    const wasDelivered = block.state === 'unaudited';
    setState(block, hasPassed ? 'audited' : 'unaudited');
    if (!wasDelivered || !isSameSequence(logs, block.logs)) {
      if (wasDelivered && !block.logs.length) distrustPushes(block);
      const changed = replaceLogs(block, logs, watchers);
      for (const watcher of wasDelivered ? changed : []) {
        watcher.correctedHeight = lowest(watcher.correctedHeight, block.header.number);
      }
      noteChanged(block, changed);
    }
    block.hasPassed ||= hasPassed;
    wake(watchers.attentive);
  }

  /** A node may refuse one kind of filter, such as one without an address. The other streams go on. */
  function onAuditFailure(block: RecentBlock, error: unknown): void {
    const filter = filterRefusedWith(error);
    const shape = filter && shapeOf(toPattern(filter));
    const refused = [...watchers.all].filter(({ patterns }) =>
      patterns.map(shapeOf).includes(shape ?? ''),
    );
    if (!refused.length || refused.length === watchers.all.size) {
      failures$.error(error);
      return;
    }
    for (const { news$ } of refused) news$.error(error);
    if (blocks.includes(block) && watchers.all.size) startAudit(block);
  }

  function startAudit(block: RecentBlock): void {
    const mergedAtFirst = block.state === 'unread' ? undefined : watchers.merged();
    const audited = {
      header: block.header,
      settlesAt: block.settlesAt,
      isUnread: block.state === 'unread',
      // A stream may have left since its logs were pushed, and replies no longer have them.
      known: () =>
        watchers.merged() === mergedAtFirst ? block.logs : block.logs.filter(context.isWanted),
      update: (logs: readonly RpcLog[], hasPassed: boolean) => onRead(block, logs, hasPassed),
    };
    block.auditing.unsubscribe();
    block.auditing = audit(audited, context).subscribe({
      error: (error: unknown) => onAuditFailure(block, error),
    });
  }

  function onPush(log: RpcLog): void {
    if (log.removed) return;
    isSilent = false;
    const block = blocks.findLast(({ header }) => header.hash === log.blockHash);
    if (!block) {
      const logs = early.get(log.blockHash) ?? [];
      logs.push(log);
      const [oldest = ''] = early.set(log.blockHash, logs).keys();
      if (early.size > MAX_EARLY_BLOCKS) early.delete(oldest);
      return;
    }
    const changed = addLog(block, log, watchers);
    if (changed.length && block.state === 'audited') {
      setState(block, 'unaudited');
      startAudit(block);
    }
    if (block.hasPassed) noteChanged(block, changed);
    else for (const { news$ } of changed) news$.next();
  }

  /** A frame that could not be read may have been a log, so the blocks around it are read at once. */
  function onNotice({ type, stream }: Notice): void {
    const newest = blocks.at(-1);
    if (type !== 'bad-frame' || !['messages', 'logs'].includes(stream) || !newest) return;
    hasLostPush = true;
    if (newest.state !== 'unaudited') return;
    setState(newest, 'unread');
    startAudit(newest);
  }

  function admit(header: EvmHeader, arrival: Arrival): RecentBlock {
    const ageSeconds = (tracker.tip()?.timestamp ?? 0) - header.timestamp;
    const isOld = arrival === 'older' && ageSeconds >= OLD_SECONDS;
    const settlesAt = isOld ? 0 : Date.now() + SETTLE_MS;
    const trustsPushes = !isSilent && !hasLostPush;
    hasLostPush = false;
    const isPushed =
      arrival === 'next' && trustsPushes && isAnnounced(header) && pushes.covers(watchers.merged());
    const block = createRecentBlock(header, settlesAt, isPushed);
    for (const log of early.get(header.hash) ?? []) addLog(block, log, watchers);
    early.delete(header.hash);
    cachedEnd = undefined;
    startAudit(block);
    return block;
  }

  function readReopened(): void {
    for (const block of blocks) {
      if (block.state === 'unread' && block.auditing.closed) startAudit(block);
    }
  }

  function reopen(block: RecentBlock): void {
    block.auditing.unsubscribe();
    setState(block, 'unread');
    reopened$.next();
  }

  const work$ = merge(
    failures$,
    reopened$.pipe(auditTime(0), tap(readReopened)),
    readsWholeBlock ? [] : pushes.logs$.pipe(tap(onPush)),
    pool.notices$.pipe(tap(onNotice)),
  );

  return {
    run$: work$.pipe(ignoreElements()),
    admit,
    reopen,
    auditedEnd: () => (cachedEnd ??= { end: findAuditedEnd() }).end,
  };
}
