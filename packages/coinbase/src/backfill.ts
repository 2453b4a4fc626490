// Fetches a range of trades over REST, a page at a time.
import { MillraceError, retryBackoff, type RetryOptions } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { urlPath } from '@millrace/http';
import type { Trade } from '@millrace/market';
import {
  catchError,
  concatAll,
  concatMap,
  defer,
  EMPTY,
  map,
  type Observable,
  of,
  range,
} from 'rxjs';
import { tradeCodec } from './records.js';
import type { GetJson } from './rest.js';

const PAGE_SIZE = 100;
/** REST can run a moment behind the feed, so an incomplete page is asked for again. */
const MAX_PAGE_RETRIES = 3;

/** Fetches the trades `from` to `to`, inclusive, oldest first. Any that REST lacks are left out. */
export type FetchTrades = (product: string, from: number, to: number) => Observable<Trade>;

const oldestFirst = (trades: Iterable<Trade>): Trade[] =>
  [...trades].sort((a, b) => Number(a.id) - Number(b.id));

export function createBackfill(get: GetJson, retry: RetryOptions | undefined): FetchTrades {
  function fetchPage(product: string, from: number, to: number): Observable<Trade[]> {
    const url = urlPath`/products/${product}/trades`;
    const codec = c.array(tradeCodec(product));
    const limit = to - from + 1;
    const found = new Map<number, Trade>();
    const incomplete = new MillraceError('GAP', 'REST does not have them', { retryable: true });
    let isFirstAttempt = true;

    function requestPage(): Observable<Trade[]> {
      // Both cursors are exclusive. A server may refuse the two together, so retries omit `before`.
      const before = isFirstAttempt ? from - 1 : undefined;
      isFirstAttempt = false;
      return get(url, codec, { before, after: to + 1, limit });
    }

    /** Adds a reply to those of earlier attempts, and throws if trades are still missing. */
    function collect(trades: Trade[]): Trade[] {
      for (const trade of trades) {
        const id = Number(trade.id);
        if (id >= from && id <= to) found.set(id, trade);
      }
      if (found.size < limit) throw incomplete;
      return oldestFirst(found.values());
    }

    function shouldRetry(error: Error, attempt: number): boolean {
      const refusedBothCursors = attempt === 1 && (error as MillraceError).status === 400;
      return attempt <= MAX_PAGE_RETRIES && (error === incomplete || refusedBothCursors);
    }

    return defer(requestPage).pipe(
      map(collect),
      retryBackoff({ ...retry, maxRetries: MAX_PAGE_RETRIES, shouldRetry }),
      catchError((error: unknown) => {
        if (found.size === 0) throw error;
        return of(oldestFirst(found.values()));
      }),
    );
  }

  return (product, from, to) => {
    if (to < from) return EMPTY;
    const pageCount = Math.ceil((to - from + 1) / PAGE_SIZE);
    return range(pageCount).pipe(
      map((page) => from + page * PAGE_SIZE),
      concatMap((start) => fetchPage(product, start, Math.min(to, start + PAGE_SIZE - 1))),
      concatAll(),
    );
  };
}
