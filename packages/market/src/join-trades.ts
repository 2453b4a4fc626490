import type { StreamOptions } from '@millrace/core';
import { reportGap } from '@millrace/core/provider';
import { mergeMap, type OperatorFunction } from 'rxjs';
import type { FeedReporting } from './feed.js';
import type { Trade } from './types.js';

/** Far more than any venue's snapshot holds. */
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

const oldestFirst = (a: Trade, b: Trade): number =>
  a.time - b.time || a.id.length - b.id.length || (a.id < b.id ? -1 : 1);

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
  let newer = new Set<string>();
  let older = new Set<string>();
  let started = false;

  const isKnown = ({ id }: T): boolean => newer.has(id) || older.has(id);
  function admit(trade: T): boolean {
    if (isKnown(trade)) return false;
    if (newer.size >= REMEMBERED_IDS) [older, newer] = [newer, new Set()];
    newer.add(trade.id);
    return true;
  }

  return (resumed) => {
    if (!resumed) [older, newer, started] = [new Set(), new Set(), false];
    let joined = false;
    return mergeMap(({ trades, isSnapshot }) => {
      const isFirst = !started;
      // A venue that has traded and lists nothing has no history to vouch with.
      const hasNeverTraded = !trades.length && !newer.size;
      const connects = isSnapshot ? hasNeverTraded || trades.some(isKnown) : joined;
      started = joined = true;
      if (!isFirst && !connects) {
        const message = "trades may be missing: the venue's recent ones do not reach the last seen";
        reportGap({ stream: name, message }, notify, onGap);
      }
      const fresh = (isSnapshot ? [...trades].sort(oldestFirst) : trades).filter(admit);
      return isFirst && isSnapshot && !history ? [] : fresh;
    });
  };
}
