import { MillraceError, retryBackoff, type RetryOptions } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { urlPath } from '@millrace/http';
import type { Trade } from '@millrace/market';
import { catchError, concatMap, defer, EMPTY, map, type Observable, of, range } from 'rxjs';
import { tradeCodec } from './records.js';
import type { Get } from './rest.js';

const PAGE_SIZE = 100;
/** REST can run a moment behind the feed. */
const MAX_PAGE_RETRIES = 3;

/** Fetches the trades `from` to `to`, inclusive, oldest first. Any that REST lacks are left out. */
export type FetchTrades = (product: string, from: number, to: number) => Observable<Trade>;

export function createBackfill(get: Get, retry: RetryOptions | undefined): FetchTrades {
  function fetchPage(product: string, from: number, to: number): Observable<Trade[]> {
    const url = urlPath`/products/${product}/trades`;
    const codec = c.array(tradeCodec(product));
    const limit = to - from + 1;
    const found = new Map<number, Trade>();
    let attempts = 0;
    const collected = (): Trade[] => [...found].sort(([a], [b]) => a - b).map(([, trade]) => trade);
    const incomplete = new MillraceError('GAP', 'REST does not have them', { retryable: true });

    return defer(() => {
      // Both cursors are exclusive. `after` alone is enough for a server that will not take both.
      const before = attempts++ ? undefined : from - 1;
      return get(url, codec, { before, after: to + 1, limit });
    }).pipe(
      map((page) => {
        for (const trade of page) {
          const id = Number(trade.id);
          if (id >= from && id <= to) found.set(id, trade);
        }
        if (found.size < limit) throw incomplete;
        return collected();
      }),
      retryBackoff({
        ...retry,
        maxRetries: MAX_PAGE_RETRIES,
        shouldRetry: (error, attempt) =>
          attempt <= MAX_PAGE_RETRIES &&
          (error === incomplete || (attempt === 1 && (error as MillraceError).status === 400)),
      }),
      catchError((error: unknown) => {
        if (found.size) return of(collected());
        throw error;
      }),
    );
  }

  return (product, from, to) =>
    to < from
      ? EMPTY
      : range(Math.ceil((to - from + 1) / PAGE_SIZE)).pipe(
          map((page) => from + page * PAGE_SIZE),
          concatMap((start) => fetchPage(product, start, Math.min(to, start + PAGE_SIZE - 1))),
          concatMap((trades) => trades),
        );
}
