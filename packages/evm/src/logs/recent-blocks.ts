// The window of recent blocks: it applies new blocks and reorgs, drops the oldest blocks, and tells
// the watchers that this affects.
import { dropOldest } from '@millrace/core/internal';
import { ignoreElements, merge, type Observable, tap } from 'rxjs';
import type { EvmHeader } from '../records.js';
import { createHeaderWindow, type WindowChange } from './header-window.js';
import { createLogCollector, type LogCollector } from './log-collector.js';
import type { RecentBlock } from './recent-block.js';
import { wake, type Watcher, type Watchers } from './watchers.js';
import type { WindowOptions } from './window-options.js';

/** This covers the greatest depth at which a stream joins, and the default `reorgWindow`. */
export const WINDOW_BLOCKS = 144;
/** A watcher with logs in a block this deep is woken, well before that block leaves the window. */
const REMIND_DEPTH = WINDOW_BLOCKS / 2;

/** The newest blocks of the chain, which all log streams of a client read from memory. */
export interface RecentBlocks {
  /** Does the work, and forgets all when it is unsubscribed from. */
  readonly run$: Observable<never>;
  /** Linked and without holes, oldest first. */
  readonly blocks: readonly RecentBlock[];
  readonly auditedEnd: LogCollector['auditedEnd'];
  readonly isOrphan: (hash: string) => boolean;
  /** Has the blocks from this height up read again, for a watcher that joined after they came. */
  readonly cover: (watcher: Watcher, height: number) => void;
}

/**
 * An audit that finds nothing wrong wakes nobody. So a watcher that has not read since is woken here
 * to learn that these blocks have passed, or it would lose its place when they leave the window.
 */
function wakeWatchersBehind(blocks: readonly RecentBlock[]): void {
  for (const { header, logsByWatcher } of blocks) {
    const isBehind = ({ lastAudited }: Watcher): boolean =>
      (lastAudited?.number ?? -1) < header.number;
    wake([...logsByWatcher.keys()].filter(isBehind));
  }
}

/** Lets go of a block that has left the window. A watcher that may still need it goes back to ranges. */
function evict(block: RecentBlock, watchers: Watchers): void {
  block.auditing.unsubscribe();
  // A block that has not passed its audit may hold logs for any watcher.
  const concerned = block.state === 'audited' ? block.logsByWatcher.keys() : watchers.all;
  const leftBehind = [...concerned].filter(
    ({ lastAudited }) => lastAudited && lastAudited.number < block.header.number,
  );
  for (const watcher of leftBehind) watcher.lastAudited = undefined;
  wake(leftBehind);
}

export function createRecentBlocks(options: WindowOptions): RecentBlocks {
  const { pool, headers, tracker, watchers } = options;
  const blocks: RecentBlock[] = [];
  /** The hashes of the blocks that reorgs have replaced. */
  const orphans = new Set<string>();
  const collector = createLogCollector(blocks, options);
  const { admit } = collector;
  const headerWindow = createHeaderWindow(blocks, tracker, headers, {
    stream: 'logs',
    notify: pool.notify,
  });
  let wasBehind = false;

  function dropFrom(index: number): RecentBlock[] {
    const dropped = blocks.splice(index);
    for (const block of dropped) block.auditing.unsubscribe();
    return dropped;
  }

  /** Drops the blocks from `index` on as orphans, and reports the reorg. */
  function reorganize(index: number, firstNewHeight: number): void {
    const dropped = dropFrom(index).map(({ header }) => header);
    const from = dropped[0]?.number as number;
    const to = dropped.at(-1)?.number as number;
    for (const { hash } of dropped) orphans.add(hash);
    dropOldest(orphans, WINDOW_BLOCKS);
    for (const watcher of watchers.all) {
      // The new branch is read with every watcher's filters, however low it starts.
      watcher.coveredFrom = Math.min(watcher.coveredFrom, from, firstNewHeight);
      if (from <= (watcher.lastAudited?.number ?? -1)) watcher.lastAudited = undefined;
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

  /** Starts the window afresh. Each cursor then finds out for itself whether there was a reorg. */
  function restart(added: readonly EvmHeader[]): void {
    const [first] = added as [EvmHeader];
    dropFrom(0);
    for (const watcher of watchers.all) {
      watcher.coveredFrom = first.number;
      watcher.lastAudited = undefined;
    }
    blocks.push(...added.map((header) => admit(header, 'other')));
    wake(watchers.all);
  }

  /** Adds blocks above their parent. If that parent is not the tip, this is a reorg. */
  function addBranch(added: readonly EvmHeader[]): void {
    const [first] = added as [EvmHeader];
    // This is 0 if the parent lies just below the window, and every block is replaced.
    const forkIndex = blocks.findLastIndex(({ header }) => header.hash === first.parentHash) + 1;
    const isReorg = forkIndex < blocks.length;
    if (isReorg) reorganize(forkIndex, first.number);
    const arrival = !isReorg && added.length === 1 ? 'next' : 'other';
    for (const header of added) {
      const block = admit(header, arrival);
      blocks.push(block);
      // These watchers' logs were pushed before the header.
      for (const watcher of block.logsByWatcher.keys()) watcher.news$.next();
    }
    const newlyDeep = blocks.slice(-REMIND_DEPTH - added.length, -REMIND_DEPTH);
    wakeWatchersBehind(newlyDeep);
    while (blocks.length > WINDOW_BLOCKS) evict(blocks.shift() as RecentBlock, watchers);
  }

  function onChange({ kind, headers: added }: WindowChange): void {
    for (const { hash } of added) orphans.delete(hash);
    if (kind === 'branch') addBranch(added);
    else if (kind === 'restart') restart(added);
    else blocks.unshift(...added.map((header) => admit(header, 'older')));
  }

  /** Wakes every stream when the node falls behind the window, so that idle ones report it too. */
  function noteLag(): void {
    const isBehind = tracker.height() < (blocks.at(-1)?.header.number ?? -1);
    if (isBehind && !wasBehind) wake(watchers.all);
    wasBehind = isBehind;
  }

  function cover(watcher: Watcher, height: number): void {
    for (const block of blocks) {
      const { number } = block.header;
      if (number >= height && number < watcher.coveredFrom) collector.reopen(block);
    }
    watcher.coveredFrom = Math.min(watcher.coveredFrom, height);
    headerWindow.reachBackTo(height);
  }

  const work$ = merge(
    collector.run$,
    headerWindow.changes$.pipe(tap(onChange)),
    tracker.changes$.pipe(tap(noteLag)),
  );

  return {
    run$: work$.pipe(ignoreElements(), tap({ finalize: () => dropFrom(0) })),
    blocks,
    auditedEnd: collector.auditedEnd,
    isOrphan: (hash) => orphans.has(hash),
    cover,
  };
}
