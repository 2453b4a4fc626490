// The subscribers that follow the newest blocks, what each has read, and how each is woken.
import type { BlockPlace } from '@millrace/chain/internal';
import { auditTime, map, type Observable, startWith, Subject } from 'rxjs';
import type { RpcLog } from '../records.js';
import { type MergedFilters, mergeFilters } from './merge-filters.js';
import type { Pattern } from './pattern.js';
import { createLogRouter } from './log-router.js';

/** Streams that come and go within this time change the node's subscriptions once. */
const REGROUP_MS = 20;

/**
 * One watcher's logs in one block. Once they have been handed to the watcher they are never
 * changed: a further log goes into a copy.
 */
export interface WatcherLogs {
  readonly number: number;
  readonly hash: string;
  readonly records: RpcLog[];
  isHandedOut: boolean;
}

/** One subscriber's interest in the newest blocks. */
export interface Watcher {
  readonly patterns: readonly Pattern[];
  readonly timestamps: boolean;
  /** Tells the subscriber's cursor that there is something to read. */
  readonly news$: Subject<void>;
  /**
   * The lowest height whose block was read with this watcher's filters. Older blocks may lack its
   * logs.
   */
  coveredFrom: number;
  /**
   * The last audited block that it was handed. While this is set, that block is in the chain and
   * every later log of the watcher's is still in the window, however long ago that was.
   */
  lastAudited: BlockPlace | undefined;
  /**
   * The blocks that have gained logs for it since it last read, if those logs simply follow the
   * ones that it has. After any other change this is absent, and it must read all its blocks again.
   */
  additions: WatcherLogs[] | undefined;
  /** The height of the newest block in which it has, or had, a log. */
  newestHeight: number;
  /** The lowest height at which an audit has changed its logs since it last read. */
  correctedHeight: number | undefined;
  /** The lowest height at which its logs have changed after it was handed that block as audited. */
  lateHeight: number | undefined;
}

/** The subscribers that follow the newest blocks. */
export interface Watchers {
  readonly all: ReadonlySet<Watcher>;
  /**
   * The watchers that are woken whenever any block has been fetched or audited, such as those that
   * wait for an audit. The others sleep through blocks that have no log for them.
   */
  readonly attentive: Set<Watcher>;
  readonly add: (watcher: Watcher) => void;
  readonly remove: (watcher: Watcher) => void;
  /** The watchers that want this log, and for which its block is covered. */
  readonly of: (log: RpcLog) => Watcher[];
  /** All watchers' filters. It is the same object until a watcher comes or goes. */
  readonly merged: () => MergedFilters;
  /** The merged filters, now and shortly after each change. */
  readonly merged$: Observable<MergedFilters>;
}

/** Makes these watchers read all their blocks again. */
export function wake(watchers: Iterable<Watcher>): void {
  for (const watcher of watchers) {
    watcher.additions = undefined;
    watcher.news$.next();
  }
}

/** Wakes watchers whose logs in a block have changed, and notes if they had it as audited. */
export function wakeForChange(
  watchers: readonly Watcher[],
  height: number,
  wasAudited: boolean,
): void {
  for (const watcher of watchers) {
    const wasHandedOut = height <= (watcher.lastAudited?.number ?? -1);
    if (wasAudited && wasHandedOut) {
      watcher.lateHeight = Math.min(watcher.lateHeight ?? height, height);
    }
  }
  wake(watchers);
}

export function createWatcher(patterns: readonly Pattern[], timestamps: boolean): Watcher {
  return {
    patterns,
    timestamps,
    news$: new Subject(),
    coveredFrom: Infinity,
    lastAudited: undefined,
    additions: undefined,
    newestHeight: -1,
    correctedHeight: undefined,
    lateHeight: undefined,
  };
}

export function createWatchers(): Watchers {
  const all = new Set<Watcher>();
  const attentive = new Set<Watcher>();
  const router = createLogRouter<Watcher>();
  const changes$ = new Subject<void>();
  let cached: MergedFilters | undefined;

  function merged(): MergedFilters {
    cached ??= mergeFilters([...all].flatMap(({ patterns }) => patterns));
    return cached;
  }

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
