import type { StreamOptions } from '@millrace/core';
import { reportGap } from '@millrace/core/provider';
import { mergeMap, type OperatorFunction } from 'rxjs';
import type { FeedReporting } from './reporting.js';
import type { Trade } from './types.js';

/** This is far more than any venue's snapshot holds. */
const REMEMBERED_IDS = 2000;

export interface HistoryOptions extends StreamOptions {
  /** Whether to start with the recent records that the venue sends on subscribing. Default `true`. */
  readonly history?: boolean | undefined;
}

export interface TradeBatch<T extends Trade = Trade> {
  readonly trades: readonly T[];
  /** Whether these are the venue's latest trades, in any order, as opposed to new ones. */
  readonly isSnapshot: boolean;
}

/** Trades of one time go by id. Ids are usually whole numbers, so a shorter one is earlier. */
function oldestFirst(a: Trade, b: Trade): number {
  if (a.time !== b.time) return a.time - b.time;
  if (a.id.length !== b.id.length) return a.id.length - b.id.length;
  return a.id < b.id ? -1 : 1;
}

interface SeenTrades {
  readonly has: (trade: Trade) => boolean;
  /** Remembers a trade, and says whether it is new. */
  readonly add: (trade: Trade) => boolean;
  readonly isEmpty: () => boolean;
}

/** Remembers at least the last `REMEMBERED_IDS` trades, and forgets a whole set of older ones at a time. */
function createSeenTrades(): SeenTrades {
  let newer = new Set<string>();
  let older = new Set<string>();
  const has = ({ id }: Trade): boolean => newer.has(id) || older.has(id);
  return {
    has,
    isEmpty: () => newer.size === 0,
    add(trade) {
      if (has(trade)) return false;
      if (newer.size >= REMEMBERED_IDS) {
        older = newer;
        newer = new Set();
      }
      newer.add(trade.id);
      return true;
    },
  };
}

/**
 * For providers whose subscriptions open with recent trades: delivers each trade once, and reports
 * a gap where a snapshot does not reach back to a known one. Call the result for each subscription.
 */
export function joinTrades<T extends Trade>({
  name,
  notify,
  onGap,
  history = true,
}: FeedReporting & HistoryOptions): (resumed: boolean) => OperatorFunction<TradeBatch<T>, T> {
  let seen = createSeenTrades();
  let hasStarted = false;

  /** Whether nothing can be missing between the trades seen so far and this batch. */
  function followsOn(
    { trades, isSnapshot }: TradeBatch<T>,
    isFirstOfSubscription: boolean,
  ): boolean {
    if (!isSnapshot) return !isFirstOfSubscription;
    // An empty snapshot proves nothing, unless the market has never traded.
    if (trades.length === 0) return seen.isEmpty();
    return trades.some(seen.has);
  }

  function newTrades(batch: TradeBatch<T>, index: number): readonly T[] {
    const isFirstOfStream = !hasStarted;
    hasStarted = true;
    if (!isFirstOfStream && !followsOn(batch, index === 0)) {
      const message = "trades may be missing: the venue's recent ones do not reach the last seen";
      reportGap({ stream: name, message }, notify, onGap);
    }
    if (!batch.isSnapshot) return batch.trades.filter(seen.add);
    const unseen = [...batch.trades].sort(oldestFirst).filter(seen.add);
    return isFirstOfStream && !history ? [] : unseen;
  }

  return (resumed) => {
    if (!resumed) {
      seen = createSeenTrades();
      hasStarted = false;
    }
    return mergeMap(newTrades);
  };
}
