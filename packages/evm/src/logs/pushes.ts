import type { MillraceError } from '@millrace/core';
import {
  catchError,
  concat,
  EMPTY,
  finalize,
  ignoreElements,
  NEVER,
  Observable,
  Subscription,
  timer,
} from 'rxjs';
import { log } from '../codecs.js';
import type { Member } from '../endpoints/health.js';
import type { Pool } from '../endpoints/pool.js';
import { METHOD_NOT_FOUND } from '../endpoints/server-error.js';
import { listenTo } from '../heads/listening.js';
import type { LogFilter } from '../log-filter.js';
import { learnFilterLimit } from '../quirks/named-limits.js';
import type { RpcLog } from '../records.js';
import type { MergedFilters } from './merge-filters.js';
import { MAX_LIVE_FILTERS } from './query.js';

/** How long a node that has refused a subscription is left alone. */
const RESUBSCRIBE_MS = 60_000;
/** A block that is announced this soon after a subscription opened may have had its logs pushed before. */
const WARM_UP_MS = 250;

/** The nodes' pushes of the logs that a client's streams want. */
export interface Pushes {
  /** Keeps the subscriptions in step with the filters. Without them, each block is read by a call. */
  readonly logs$: Observable<RpcLog>;
  /** Whether some endpoint is pushing all that these filters match. */
  readonly covers: (merged: MergedFilters) => boolean;
}

/** One `eth_subscribe`. */
interface Feed {
  /** `Infinity` while it is not open. */
  openedAt: number;
  readonly subscription: Subscription;
}

export function createPushes(pool: Pool, filters$: Observable<MergedFilters>): Pushes {
  /** For each endpoint that is listened to, a test of whether it covers the given filters. */
  const coverage = new Set<(merged: MergedFilters) => boolean>();

  function listen(member: Member): Observable<RpcLog> {
    return new Observable((subscriber) => {
      const feeds = new Map<string, Feed>();
      let current: MergedFilters | undefined;
      let wanted = new Map<string, LogFilter>();

      const isUp = (key: string): boolean =>
        Date.now() - (feeds.get(key)?.openedAt ?? Infinity) >= WARM_UP_MS;
      const covers = (merged: MergedFilters): boolean =>
        merged === current && [...wanted.keys()].every(isUp);

      function closeUnwanted(): void {
        for (const [key, feed] of feeds) {
          if (wanted.has(key)) continue;
          feeds.delete(key);
          feed.subscription.unsubscribe();
        }
      }

      function open(key: string, filter: LogFilter): void {
        const feed: Feed = { openedAt: Infinity, subscription: new Subscription() };
        feeds.set(key, feed);
        subscriber.add(feed.subscription);
        const pushed$ = member.subscribe<RpcLog>(['logs', filter], {
          name: 'logs',
          codec: log,
          handlesGaps: true,
          transform(logs$) {
            feed.openedAt = Date.now();
            return logs$.pipe(finalize(() => (feed.openedAt = Infinity)));
          },
        });

        function onRefusal(error: MillraceError, again$: Observable<RpcLog>): Observable<RpcLog> {
          if (learnFilterLimit(member.traits, error, filter)) {
            update(current as MergedFilters);
            return EMPTY;
          }
          const rest$ = error.serverCode === METHOD_NOT_FOUND ? NEVER : timer(RESUBSCRIBE_MS);
          return concat(rest$.pipe(ignoreElements()), again$);
        }
        const logs$ = pushed$.pipe(catchError(onRefusal));
        feed.subscription.add(logs$.subscribe((pushed) => subscriber.next(pushed)));
      }

      /** The old subscriptions go first, to stay within a node's limit. Blocks are read meanwhile. */
      function update(merged: MergedFilters): void {
        const filters = merged(member.traits.maxFilterValues, MAX_LIVE_FILTERS);
        current = merged;
        wanted = new Map(filters.map((filter) => [JSON.stringify(filter), filter]));
        closeUnwanted();
        for (const [key, filter] of wanted) if (!feeds.has(key)) open(key, filter);
      }

      coverage.add(covers);
      subscriber.add(() => coverage.delete(covers));
      return filters$.subscribe(update);
    });
  }

  return {
    logs$: listenTo(pool, (member, isHttp) => (isHttp ? NEVER : listen(member))),
    covers: (merged) => [...coverage].some((covers) => covers(merged)),
  };
}
