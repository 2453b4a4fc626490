import type { Mark, Tracker } from '@millrace/chain/internal';
import type { Notice } from '@millrace/core';
import { auditTime, ignoreElements, merge, type Observable, Subject, tap } from 'rxjs';
import { type Headers, isAnnounced } from '../blocks/headers.js';
import type { Pool } from '../endpoints/pool.js';
import type { EvmHeader, RpcLog } from '../records.js';
import { audit, type AuditContext, SETTLE_MS } from './audit.js';
import { createHeaderWindow, type WindowChange } from './header-window.js';
import { createLimiter } from './limiter.js';
import { isSameSequence } from './order.js';
import { shapeOf, toPattern } from './pattern.js';
import { filterRefusedWith } from './query.js';
import { createPushes } from './pushes.js';
import { addLog, createRecentBlock, type RecentBlock, replaceLogs } from './recent-block.js';
import { wake, type Watcher, type Watchers } from './watchers.js';

/** Enough for the deepest that a stream joins at, and for the default reorg window. */
export const WINDOW_BLOCKS = 144;
const REMIND_DEPTH = WINDOW_BLOCKS / 2;
const READS_AT_ONCE = 16;
/** A block that was this much older than the tip when it was first seen has long settled. */
const OLD_SECONDS = 10;
/** How many blocks may have logs pushed before their headers. */
const MAX_EARLY_BLOCKS = 64;

/** The newest blocks of the chain, which all log streams of a client read from memory. */
export interface RecentBlocks {
  /** Does the work, and forgets all when it is unsubscribed from. */
  readonly run$: Observable<never>;
  /** Linked and without holes, oldest first. */
  readonly blocks: readonly RecentBlock[];
  /** The newest block up to which all have passed their audit, or `'unread'` while any block is. */
  readonly auditedEnd: () => Mark | 'unread' | undefined;
  readonly isOrphan: (hash: string) => boolean;
  /** Has the blocks from this height up read for a watcher that was not there when they came. */
  readonly cover: (watcher: Watcher, height: number) => void;
}

export interface RecentBlocksOptions {
  readonly pool: Pool;
  readonly headers: Headers;
  readonly tracker: Tracker<EvmHeader>;
  readonly watchers: Watchers;
  /** Whether each block is fetched whole and checked, in place of taking pushes. */
  readonly readsWholeBlock: boolean;
}

const lowest = (a: number | undefined, b: number): number => Math.min(a ?? b, b);

export function createRecentBlocks(options: RecentBlocksOptions): RecentBlocks {
  const { pool, headers, tracker, watchers, readsWholeBlock } = options;
  const blocks: RecentBlock[] = [];
  const early = new Map<string, RpcLog[]>();
  const orphans = new Set<string>();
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
  const window = createHeaderWindow(blocks, tracker, headers, context);
  /** Whether the node has accepted the subscriptions but failed to push a block's logs. */
  let isSilent = false;
  /** Whether a frame has been unreadable since the last block came. */
  let hasLostPush = false;
  let wasBehind = false;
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

  /** A block is `'next'` if it alone was added to the tip, and `'older'` if it was there before the window. */
  function toBlock(header: EvmHeader, arrival: 'next' | 'older' | 'other'): RecentBlock {
    const ageSeconds = (tracker.tip()?.timestamp ?? 0) - header.timestamp;
    const isOld = arrival === 'older' && ageSeconds >= OLD_SECONDS;
    const settlesAt = isOld ? 0 : Date.now() + SETTLE_MS;
    const trustsPushes = !isSilent && !hasLostPush;
    hasLostPush = false;
    const isPushed = arrival === 'next' && trustsPushes && isAnnounced(header) && pushes.covers(watchers.merged());
    const block = createRecentBlock(header, settlesAt, isPushed);
    for (const log of early.get(header.hash) ?? []) addLog(block, log, watchers);
    early.delete(header.hash);
    orphans.delete(header.hash);
    startAudit(block);
    return block;
  }

  function dropFrom(index: number): RecentBlock[] {
    const dropped = blocks.splice(index);
    for (const block of dropped) block.auditing.unsubscribe();
    return dropped;
  }

  function reorganize(index: number, firstNewHeight: number): void {
    const dropped = dropFrom(index).map(({ header }) => header);
    const from = dropped[0]?.number as number;
    const to = dropped.at(-1)?.number as number;
    for (const { hash } of dropped) {
      const [oldest = ''] = orphans.add(hash);
      if (orphans.size > WINDOW_BLOCKS) orphans.delete(oldest);
    }
    for (const watcher of watchers.all) {
      watcher.coveredFrom = Math.min(watcher.coveredFrom, from, firstNewHeight);
      if (from <= (watcher.place?.number ?? -1)) watcher.place = undefined;
    }
    pool.notify({
      type: 'reorg',
      stream: 'logs',
      message: `blocks ${from} to ${to} were replaced`,
      from,
      to,
    });
    wake(watchers.all);
  }

  /** An audit that finds nothing wakes nobody, so a stream that has slept since is woken to note it. */
  function remindSleepers(addedCount: number): void {
    for (const { header, shares } of blocks.slice(-REMIND_DEPTH - addedCount, -REMIND_DEPTH)) {
      wake([...shares.keys()].filter(({ place }) => (place?.number ?? -1) < header.number));
    }
  }

  function evictOldest(): void {
    const block = blocks.shift() as RecentBlock;
    block.auditing.unsubscribe();
    const affected = block.state === 'audited' ? [...block.shares.keys()] : [...watchers.all];
    const losers = affected.filter(
      ({ place }) => (place?.number ?? Infinity) < block.header.number,
    );
    for (const watcher of losers) watcher.place = undefined;
    wake(losers);
  }

  function onChange({ kind, headers: added }: WindowChange): void {
    const [first] = added as [EvmHeader];
    cachedEnd = undefined;
    if (kind === 'older') {
      blocks.unshift(...added.map((header) => toBlock(header, 'older')));
    } else if (kind === 'restart') {
      dropFrom(0);
      for (const watcher of watchers.all)
        Object.assign(watcher, { coveredFrom: first.number, place: undefined });
      blocks.push(...added.map((header) => toBlock(header, 'other')));
      wake(watchers.all);
    } else {
      const index = blocks.findLastIndex(({ header }) => header.hash === first.parentHash) + 1;
      const isNext = index === blocks.length && added.length === 1;
      if (index < blocks.length) reorganize(index, first.number);
      for (const header of added) {
        const block = toBlock(header, isNext ? 'next' : 'other');
        blocks.push(block);
        for (const watcher of block.shares.keys()) watcher.news$.next();
      }
      remindSleepers(added.length);
      while (blocks.length > WINDOW_BLOCKS) evictOldest();
    }
  }

  /** Streams that sleep would not otherwise say that the node has fallen behind. */
  function noteLag(): void {
    const isBehind = tracker.height() < (blocks.at(-1)?.header.number ?? -1);
    if (isBehind && !wasBehind) wake(watchers.all);
    wasBehind = isBehind;
  }

  function cover(watcher: Watcher, height: number): void {
    for (const block of blocks) {
      const { number } = block.header;
      if (number < height || number >= watcher.coveredFrom) continue;
      block.auditing.unsubscribe();
      setState(block, 'unread');
    }
    watcher.coveredFrom = Math.min(watcher.coveredFrom, height);
    reopened$.next();
    window.reachBackTo(height);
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

  function readReopened(): void {
    for (const block of blocks) {
      if (block.state === 'unread' && block.auditing.closed) startAudit(block);
    }
  }

  const work$ = merge(
    failures$,
    reopened$.pipe(auditTime(0), tap(readReopened)),
    window.changes$.pipe(tap(onChange)),
    tracker.changes$.pipe(tap(noteLag)),
    readsWholeBlock ? [] : pushes.logs$.pipe(tap(onPush)),
    pool.notices$.pipe(tap(onNotice)),
  );

  return {
    run$: work$.pipe(ignoreElements(), tap({ finalize: () => dropFrom(0) })),
    blocks,
    auditedEnd: () => (cachedEnd ??= { end: findAuditedEnd() }).end,
    isOrphan: (hash) => orphans.has(hash),
    cover,
  };
}
