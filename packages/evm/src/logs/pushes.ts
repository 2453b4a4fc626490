// Keeps the `eth_subscribe` subscriptions for logs in step with the streams' filters, on each
// endpoint that the client listens to.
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
import type { PoolMember } from '../endpoints/health.js';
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
  /** The pushed logs, unchecked. The subscriptions are open while this is subscribed to. */
  readonly logs$: Observable<RpcLog>;
  /** Whether some endpoint is pushing all that these filters match. */
  readonly covers: (merged: MergedFilters) => boolean;
}

/** One `eth_subscribe`. */
interface LogSubscription {
  /** When the node accepted it, or `Infinity` while it is not open. */
  openedAt: number;
  readonly subscription: Subscription;
}

/** Subscribes to one filter, and keeps `state.openedAt` true across reconnects. */
function subscribeToLogs(
  member: PoolMember,
  filter: LogFilter,
  state: LogSubscription,
): Observable<RpcLog> {
  return member.subscribe<RpcLog>(['logs', filter], {
    name: 'logs',
    codec: log,
    handlesGaps: true,
    // The multiplexer calls this each time that the node accepts the subscription.
    transform(logs$) {
      state.openedAt = Date.now();
      return logs$.pipe(
        finalize(() => {
          state.openedAt = Infinity;
        }),
      );
    },
  });
}

export function createPushes(pool: Pool, filters$: Observable<MergedFilters>): Pushes {
  /** For each endpoint that is listened to, a test of whether it covers the given filters. */
  const coverage = new Set<(merged: MergedFilters) => boolean>();

  function listen(member: PoolMember): Observable<RpcLog> {
    return new Observable((subscriber) => {
      const subscriptions = new Map<string, LogSubscription>();
      let current: MergedFilters | undefined;
      /** The filters that `current` needs on this endpoint, by their JSON. */
      let wanted = new Map<string, LogFilter>();

      const isUp = (key: string): boolean =>
        Date.now() - (subscriptions.get(key)?.openedAt ?? Infinity) >= WARM_UP_MS;
      const covers = (merged: MergedFilters): boolean =>
        merged === current && [...wanted.keys()].every(isUp);

      function closeUnwanted(): void {
        for (const [key, { subscription }] of subscriptions) {
          if (wanted.has(key)) continue;
          subscriptions.delete(key);
          subscription.unsubscribe();
        }
      }

      function open(key: string, filter: LogFilter): void {
        const state: LogSubscription = { openedAt: Infinity, subscription: new Subscription() };
        subscriptions.set(key, state);
        subscriber.add(state.subscription);

        /** A filter that is too long is split. After any other refusal, the node is asked again later. */
        function onRefusal(error: MillraceError, again$: Observable<RpcLog>): Observable<RpcLog> {
          if (learnFilterLimit(member.traits, error, filter)) {
            update(current as MergedFilters);
            return EMPTY;
          }
          const rest$ = error.serverCode === METHOD_NOT_FOUND ? NEVER : timer(RESUBSCRIBE_MS);
          return concat(rest$.pipe(ignoreElements()), again$);
        }
        const logs$ = subscribeToLogs(member, filter, state).pipe(catchError(onRefusal));
        state.subscription.add(logs$.subscribe((pushed) => subscriber.next(pushed)));
      }

      /**
       * The old subscriptions are closed first, to stay within a node's limit on their number.
       * Blocks that come before the new ones are up are read by calls.
       */
      function update(merged: MergedFilters): void {
        const filters = merged(member.traits.maxFilterValues, MAX_LIVE_FILTERS);
        current = merged;
        wanted = new Map(filters.map((filter) => [JSON.stringify(filter), filter]));
        closeUnwanted();
        for (const [key, filter] of wanted) {
          if (!subscriptions.has(key)) open(key, filter);
        }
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
