import type { BlockPlace } from '@millrace/chain/internal';
import { auditTime, map, type Observable, startWith, Subject } from 'rxjs';
import type { RpcLog } from '../records.js';
import { type MergedFilters, mergeFilters } from './merge-filters.js';
import type { Pattern } from './pattern.js';
import { createLogRouter } from './router.js';

/** Streams that come and go within this time change the node's subscriptions once. */
const REGROUP_MS = 20;

/** One watcher's logs in one block. Once the watcher has been handed it, it is replaced and never changed. */
export interface Share {
  readonly number: number;
  readonly hash: string;
  readonly records: RpcLog[];
  isHandedOut: boolean;
}

/** One subscriber's interest in the newest blocks. */
export interface Watcher {
  readonly patterns: readonly Pattern[];
  readonly timestamps: boolean;
  readonly news$: Subject<void>;
  /** Blocks from this height up are read with its filters too. */
  coveredFrom: number;
  /**
   * The last audited block that it was handed. While this is set, that block is in the chain and
   * every later log of the watcher's is still in the window, however long ago that was.
   */
  place: BlockPlace | undefined;
  /** Its blocks that have grown since it last read, while nothing else has happened to it. */
  additions: Share[] | undefined;
  /** The height of the newest block in which it has, or had, a log. */
  newestHeight: number;
  /** The lowest height at which an audit has changed its logs since it last read. */
  correctedHeight: number | undefined;
  /** The same, for a block that it had been handed as audited. */
  lateHeight: number | undefined;
}

/** The subscribers that follow the newest blocks. */
export interface Watchers {
  readonly all: ReadonlySet<Watcher>;
  /** Those that want to hear whenever any block has been fetched or audited. */
  readonly attentive: Set<Watcher>;
  readonly add: (watcher: Watcher) => void;
  readonly remove: (watcher: Watcher) => void;
  readonly of: (log: RpcLog) => Watcher[];
  readonly merged: () => MergedFilters;
  /** The merged filters, now and shortly after each change. */
  readonly merged$: Observable<MergedFilters>;
}

/** Has these watchers read all their blocks afresh. */
export function wake(watchers: Iterable<Watcher>): void {
  for (const watcher of watchers) {
    watcher.additions = undefined;
    watcher.news$.next();
  }
}

export function createWatchers(): Watchers {
  const all = new Set<Watcher>();
  const attentive = new Set<Watcher>();
  const router = createLogRouter<Watcher>();
  const changes$ = new Subject<void>();
  let cached: MergedFilters | undefined;

  const merged = (): MergedFilters =>
    (cached ??= mergeFilters([...all].flatMap(({ patterns }) => patterns)));

  function noteChange(): void {
    cached = undefined;
    changes$.next();
  }

  return {
    all,
    attentive,
    merged,
    merged$: changes$.pipe(startWith(undefined), auditTime(REGROUP_MS), map(merged)),
    of: (log) => router.readersOf(log).filter(({ coveredFrom }) => coveredFrom <= log.blockNumber),
    add(watcher) {
      all.add(watcher);
      router.add(watcher, watcher.patterns);
      noteChange();
    },
    remove(watcher) {
      attentive.delete(watcher);
      if (!all.delete(watcher)) return;
      router.remove(watcher, watcher.patterns);
      noteChange();
    },
  };
}
