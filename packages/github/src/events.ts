// Polls a repository's list of events, and emits those that it has not seen before.
import {
  boundedConcatMap,
  decode,
  type GapPolicy,
  type Notice,
  retryBackoff,
  type RetryOptions,
} from '@millrace/core';
import { dropOldest } from '@millrace/core/internal';
import { reportGap } from '@millrace/core/provider';
import * as c from '@millrace/core/codecs';
import { type Http, type HttpResponse, nextLink, type NextPage } from '@millrace/http';
import { concat, defer, EMPTY, map, mergeAll, mergeMap, type Observable, of, toArray } from 'rxjs';
import { msUntilRenewal } from './failures.js';
import { itemsOf, MAX_PAGE_SIZE, type Page, pageCodec } from './pages.js';
import { eventCodec, type GitHubEvent } from './records.js';

export interface GitHubEventOptions {
  /** Whether to begin with the events that GitHub still lists, up to 300. Default `false`. */
  readonly history?: boolean | undefined;
  /** The least time between polls. GitHub's `X-Poll-Interval` wins if longer. Default 60,000. */
  readonly intervalMs?: number | undefined;
  /** What it does when more happened between two polls than GitHub lists. Default `'notice'`. */
  readonly onGap?: GapPolicy | undefined;
}

/** Where the events of one repository are read. */
export interface EventListSource {
  readonly http: Http;
  readonly url: string;
  /** The stream's name in notices. */
  readonly stream: string;
  /**
   * Whether to save requests by reading no further than a page that ends in a known event. An event
   * that GitHub adds late to a later page is then missed.
   */
  readonly stopsAtKnownEvent: boolean;
  readonly retry: RetryOptions | undefined;
  readonly notify: (notice: Notice) => void;
}

/** GitHub lists no more events than this, newest first. */
const MAX_LISTED = 300;
const MAX_REMEMBERED = 3 * MAX_LISTED;

/** An event is decoded only once it is known to be new, so its id is read from the raw item. */
function idOf(item: unknown): string {
  return String(c.isObject(item) ? item.id : item);
}

function askedWaitMs(headers: HttpResponse['headers']): number {
  const pollIntervalMs = Number(headers['x-poll-interval']) * 1000 || 0;
  return Math.max(pollIntervalMs, msUntilRenewal(headers) ?? 0);
}

/** Remembers ids. It cannot just keep the highest, since GitHub lists some events late. */
interface SeenEvents {
  readonly has: (item: unknown) => boolean;
  /** Takes the whole list of one poll, newest first, and gives the items to emit, oldest first. */
  readonly takeNew: (listed: unknown[]) => unknown[];
}

function createSeenEvents(history: boolean, onGap: () => void): SeenEvents {
  const ids = new Set<string>();
  /** What the previous poll listed. It is `'none'` before the first. */
  let previousList: 'none' | 'empty' | 'filled' = 'none';
  const has = (item: unknown): boolean => ids.has(idOf(item));

  /** A list that shares no event with the one before has pushed some out unseen. */
  function hasRolledOver(listed: unknown[]): boolean {
    if (previousList === 'none' || listed.length === 0 || listed.some(has)) return false;
    // There was nothing to share with an empty list, so only a full one shows a loss.
    return previousList === 'filled' || listed.length >= MAX_LISTED;
  }

  function takeNew(listed: unknown[]): unknown[] {
    if (hasRolledOver(listed)) onGap();
    const isFirstList = previousList === 'none';
    previousList = listed.length > 0 ? 'filled' : 'empty';

    const fresh: unknown[] = [];
    // Events shift down while the pages are read, so one list can hold an event twice.
    for (const item of [...listed].reverse()) {
      if (has(item)) continue;
      ids.add(idOf(item));
      fresh.push(item);
    }
    dropOldest(ids, MAX_REMEMBERED);
    return isFirstList && !history ? [] : fresh;
  }

  return { has, takeNew };
}

/** Reads the pages after the first, and emits the items of all of them as one list. */
function readWholeList(
  { http, stopsAtKnownEvent }: EventListSource,
  first: Page<unknown>,
  seen: SeenEvents,
): Observable<unknown[]> {
  function next(page: Page<unknown>): NextPage | undefined {
    const isFarEnough = stopsAtKnownEvent && seen.has(page.body?.at(-1));
    return isFarEnough ? undefined : nextLink(page);
  }

  const link = next(first)?.url;
  const codec = pageCodec(c.unknown);
  // A failed page is not retried alone: the caller reads all the later pages again.
  const rest$ = link
    ? http.paginate({ url: new URL(link, first.url), codec, retry: false }, { next })
    : EMPTY;
  return concat(of(first), rest$).pipe(mergeMap(itemsOf), toArray());
}

/** Emits each new event once, oldest first. */
export function watchEvents(
  source: EventListSource,
  { history = false, intervalMs, onGap }: GitHubEventOptions,
): Observable<GitHubEvent> {
  const { http, url, stream, retry, notify } = source;

  function onRetry({ error, delayMs }: { error: Error; delayMs: number }): void {
    notify({ type: 'info', stream, message: `${error.message}; trying again in ${delayMs} ms` });
  }

  function reportRollover(): void {
    const message = 'more events happened between two polls than GitHub lists';
    reportGap({ stream, message }, notify, onGap);
  }

  const changedFirstPages$ = http.poll(
    { url, query: { per_page: MAX_PAGE_SIZE }, codec: pageCodec(c.unknown) },
    { intervalMs, askedWaitMs, onRetry },
  );

  return defer(() => {
    const seen = createSeenEvents(history, reportRollover);
    const readNewItems = (first: Page<unknown>): Observable<unknown[]> =>
      readWholeList(source, first, seen).pipe(
        retryBackoff({ ...retry, onRetry }),
        map(seen.takeNew),
      );
    return changedFirstPages$.pipe(
      // Polling pauses as soon as one changed page waits for the list before it to be read.
      boundedConcatMap(readNewItems, { pauseAt: 1 }),
      mergeAll(),
      decode(eventCodec(), { stream, onBadFrame: notify }),
    );
  });
}
