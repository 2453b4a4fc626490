import type { MillraceError } from '@millrace/core';
import { reportGap } from '@millrace/core/provider';
import type { FeedReporting, Trade } from '@millrace/market';
import { catchError, concat, defer, EMPTY, NEVER, type Observable, of, tap } from 'rxjs';
import type { FetchTrades } from './backfill.js';

const TRADES_PER_PROGRESS_NOTICE = 100;
const NOT_IN_REST = 'REST does not have them';

/**
 * A frame that shows that the trade `id` has happened. A `match` is a new trade, a `last_match` is
 * the last one from before the subscription, and a heartbeat gives only the latest id.
 */
export type TradeEvent =
  | { readonly type: 'match' | 'last_match'; readonly id: number; readonly trade: Trade }
  | { readonly type: 'heartbeat'; readonly id: number };

/**
 * The baseline is the id after which a stream starts. One taken from a heartbeat is provisional,
 * because the heartbeat may be ahead of the first match, or behind it.
 */
type Baseline = 'unknown' | 'provisional' | 'settled';

/** Keeps one stream's place in the trade ids, across connections. */
export interface TradeSequencer {
  /** Gives the trades that are due after an event. Let them complete before passing the next one. */
  readonly tradesUpTo: (event: TradeEvent) => Observable<Trade>;
  /** Call it after an interruption. It reports a gap if there is no id to fill the hole from. */
  readonly resume: () => void;
}

export interface TradeSequencerOptions extends FeedReporting {
  readonly product: string;
  readonly fetchTrades: FetchTrades;
  readonly maxBackfill: number;
}

export function createTradeSequencer(options: TradeSequencerOptions): TradeSequencer {
  const { name, notify, onGap, product, fetchTrades, maxBackfill } = options;
  let baseline: Baseline = 'unknown';
  /** The last id that was delivered or reported lost, or at first the baseline. */
  let lastId = 0;

  function reportLostUpTo(to: number, reason: string): void {
    const from = lastId + 1;
    if (from > to) return;
    lastId = to;
    const message = `trades ${from} to ${to} are lost: ${reason}`;
    reportGap({ stream: name, message, from, to }, notify, onGap);
  }

  function markDelivered(id: number): void {
    reportLostUpTo(id - 1, NOT_IN_REST);
    lastId = id;
  }

  function reportProgress(from: number, current: number, to: number): void {
    const isDue = current === to || (current - from) % TRADES_PER_PROGRESS_NOTICE === 0;
    if (!isDue) return;
    const message = `fetching trades ${from} to ${to}`;
    notify({ type: 'progress', stream: name, message, from, current, to });
  }

  function backfillUpTo(to: number): Observable<Trade> {
    const from = Math.max(lastId, to - maxBackfill) + 1;
    reportLostUpTo(from - 1, `more than maxBackfill (${maxBackfill}) were missed`);
    let reason = NOT_IN_REST;
    return fetchTrades(product, from, to).pipe(
      catchError((error: unknown) => {
        const { code, message } = error as MillraceError;
        reason = message;
        // A closed client is about to complete the stream, which must not report a gap first.
        return code === 'CLOSED' ? NEVER : EMPTY;
      }),
      tap({
        next(trade) {
          const id = Number(trade.id);
          markDelivered(id);
          reportProgress(from, id, to);
        },
        complete: () => reportLostUpTo(to, reason),
      }),
    );
  }

  function updateBaseline({ type, id }: TradeEvent): void {
    if (baseline === 'settled') return;
    if (type === 'heartbeat') {
      if (baseline === 'unknown') {
        lastId = id;
        baseline = 'provisional';
      } else if (id > lastId) {
        baseline = 'settled';
      }
      return;
    }
    // Nothing up to a `last_match` is new, whereas a `match` is new whatever a heartbeat said.
    if (type === 'last_match') lastId = id;
    else if (baseline === 'unknown' || id <= lastId) lastId = id - 1;
    baseline = 'settled';
  }

  function tradesUpTo(event: TradeEvent): Observable<Trade> {
    updateBaseline(event);
    const { id } = event;
    if (id <= lastId) return EMPTY;
    if (event.type === 'heartbeat') return backfillUpTo(id);
    const trade$ = defer(() => {
      markDelivered(id);
      return of(event.trade);
    });
    return id === lastId + 1 ? trade$ : concat(backfillUpTo(id - 1), trade$);
  }

  function resume(): void {
    if (baseline === 'unknown') {
      const message = 'interrupted before any trade id was known, so trades may be lost';
      reportGap({ stream: name, message }, notify, onGap);
    } else {
      baseline = 'settled';
    }
  }

  return { tradesUpTo, resume };
}
