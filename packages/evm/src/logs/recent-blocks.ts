import { ignoreElements, merge, type Observable, tap } from 'rxjs';
import type { EvmHeader } from '../records.js';
import { createHeaderWindow, type WindowChange } from './header-window.js';
import { createLogCollector, type LogCollector, type WindowOptions } from './log-collector.js';
import type { RecentBlock } from './recent-block.js';
import { wake, type Watcher } from './watchers.js';

/** Enough for the deepest that a stream joins at, and for the default reorg window. */
export const WINDOW_BLOCKS = 144;
const REMIND_DEPTH = WINDOW_BLOCKS / 2;

/** The newest blocks of the chain, which all log streams of a client read from memory. */
export interface RecentBlocks {
  /** Does the work, and forgets all when it is unsubscribed from. */
  readonly run$: Observable<never>;
  /** Linked and without holes, oldest first. */
  readonly blocks: readonly RecentBlock[];
  readonly auditedEnd: LogCollector['auditedEnd'];
  readonly isOrphan: (hash: string) => boolean;
  /** Has the blocks from this height up read for a watcher that was not there when they came. */
  readonly cover: (watcher: Watcher, height: number) => void;
}

export function createRecentBlocks(options: WindowOptions): RecentBlocks {
  const { pool, headers, tracker, watchers } = options;
  const blocks: RecentBlock[] = [];
  const orphans = new Set<string>();
  const collector = createLogCollector(blocks, options);
  const { admit } = collector;
  const window = createHeaderWindow(blocks, tracker, headers, {
    stream: 'logs',
    notify: pool.notify,
  });
  let wasBehind = false;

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
    for (const { hash } of added) orphans.delete(hash);
    if (kind === 'older') {
      blocks.unshift(...added.map((header) => admit(header, 'older')));
    } else if (kind === 'restart') {
      dropFrom(0);
      for (const watcher of watchers.all) {
        watcher.coveredFrom = first.number;
        watcher.place = undefined;
      }
      blocks.push(...added.map((header) => admit(header, 'other')));
      wake(watchers.all);
    } else {
      const index = blocks.findLastIndex(({ header }) => header.hash === first.parentHash) + 1;
      const isNext = index === blocks.length && added.length === 1;
      if (index < blocks.length) reorganize(index, first.number);
      for (const header of added) {
        const block = admit(header, isNext ? 'next' : 'other');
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
      if (number >= height && number < watcher.coveredFrom) collector.reopen(block);
    }
    watcher.coveredFrom = Math.min(watcher.coveredFrom, height);
    window.reachBackTo(height);
  }

  const work$ = merge(
    collector.run$,
    window.changes$.pipe(tap(onChange)),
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
