import {
  boundedConcatMap,
  decode,
  type GapPolicy,
  type Notice,
  retryBackoff,
  type RetryOptions,
} from '@millrace/core';
import { reportGap } from '@millrace/core/provider';
import * as c from '@millrace/core/codecs';
import { type Http, type HttpResponse, nextLink, type NextPage } from '@millrace/http';
import { concat, defer, EMPTY, map, mergeMap, type Observable, of, toArray } from 'rxjs';
import { msUntilRenewal } from './failures.js';
import { itemsOf, type Page, pageCodec } from './lists.js';
import { eventCodec, type GitHubEvent } from './records.js';

export interface GitHubEventOptions {
  /** Whether to begin with the events that GitHub still lists, up to 300. Default `false`. */
  readonly history?: boolean | undefined;
  /** The least time between polls. GitHub's `X-Poll-Interval` wins if longer. Default 60,000. */
  readonly intervalMs?: number | undefined;
  /** What it does when more happened between two polls than GitHub lists. Default `'notice'`. */
  readonly onGap?: GapPolicy | undefined;
}

export interface EventFeed {
  readonly http: Http;
  readonly url: string;
  readonly stream: string;
  /** Stops at the first page that ends in a known event, though a late one may lie below it. */
  readonly isThrifty: boolean;
  readonly retry: RetryOptions | undefined;
  readonly notify: (notice: Notice) => void;
}

const MAX_LISTED = 300;
const MAX_REMEMBERED = 3 * MAX_LISTED;

const idOf = (item: unknown): string => String(c.isObject(item) ? item.id : item);

const askedWaitMs = (headers: HttpResponse['headers']): number =>
  Math.max(Number(headers['x-poll-interval']) * 1000 || 0, msUntilRenewal(headers) ?? 0);

/** New events, oldest first. They can be listed late, so ids are remembered and not compared. */
export function watchEvents(feed: EventFeed, options: GitHubEventOptions): Observable<GitHubEvent> {
  const { http, url, stream, isThrifty, retry, notify } = feed;
  const { history = false, intervalMs, onGap } = options;
  const codec = pageCodec(c.unknown);
  const onRetry = ({ error, delayMs }: { error: Error; delayMs: number }): void =>
    notify({ type: 'info', stream, message: `${error.message}; trying again in ${delayMs} ms` });
  const firstPages$ = http.poll(
    { url, query: { per_page: 100 }, codec },
    { intervalMs, askedWaitMs, onRetry },
  );

  return defer(() => {
    const seen = new Set<string>();
    let lastListed: number | undefined;

    const next = (page: Page<unknown>): NextPage | undefined =>
      isThrifty && seen.has(idOf(page.body?.at(-1))) ? undefined : nextLink(page);

    function listFrom(first: Page<unknown>): Observable<unknown[]> {
      const link = next(first)?.url;
      const rest$ = link
        ? http.paginate({ url: new URL(link, first.url), codec, retry: false }, { next })
        : EMPTY;
      return concat(of(first), rest$).pipe(
        mergeMap(itemsOf),
        toArray(),
        retryBackoff({ ...retry, onRetry }),
      );
    }

    function news(listed: unknown[]): unknown[] {
      const isFirst = lastListed === undefined;
      const joins = listed.some((item) => seen.has(idOf(item)));
      if (!isFirst && listed.length && !joins && (lastListed || listed.length >= MAX_LISTED)) {
        const message = 'more events happened between two polls than GitHub lists';
        reportGap({ stream, message }, notify, onGap);
      }
      lastListed = listed.length;
      // Events shift down between pages, so one can be listed twice.
      const fresh = listed
        .reverse()
        .filter((item) => !seen.has(idOf(item)) && seen.add(idOf(item)));
      for (const oldest of seen) if (seen.size > MAX_REMEMBERED) seen.delete(oldest);
      return isFirst && !history ? [] : fresh;
    }

    return firstPages$.pipe(
      boundedConcatMap((first) => listFrom(first).pipe(map(news)), { pauseAt: 1 }),
      mergeMap((items) => items),
      decode(eventCodec(), { stream, onBadFrame: notify }),
    );
  });
}
