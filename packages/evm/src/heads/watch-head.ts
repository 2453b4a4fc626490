import { type MillraceError, retryBackoff } from '@millrace/core';
import {
  catchError,
  concat,
  defer,
  distinctUntilChanged,
  filter,
  map,
  NEVER,
  type Observable,
  of,
  repeat,
  startWith,
  takeUntil,
  tap,
  timer,
} from 'rxjs';
import { latestOn } from '../blocks/headers.js';
import { header } from '../codecs.js';
import { noteFailure } from '../endpoints/ask.js';
import type { PoolMember } from '../endpoints/health.js';
import { runOn } from '../endpoints/node.js';
import type { Pool } from '../endpoints/pool.js';
import { METHOD_NOT_FOUND } from '../endpoints/server-error.js';
import { noteHead } from '../endpoints/traits.js';
import type { EvmHeader } from '../records.js';
import { createPollPace } from './poll-pace.js';

/** How long a socket that has refused to subscribe is polled before it is asked again. */
const RESUBSCRIBE_MS = 60_000;

export type HeadNews =
  | { readonly kind: 'announced' | 'polled'; readonly head: EvmHeader }
  /** Announcements may have been missed. */
  | { readonly kind: 'interrupted' };

const INTERRUPTED: HeadNews = { kind: 'interrupted' };

function poll(pool: Pool, member: PoolMember): Observable<HeadNews> {
  return defer(() => {
    const pace = createPollPace();
    return runOn(pool, member, latestOn).pipe(
      tap({ error: (error: MillraceError) => noteFailure(pool, member, error) }),
      // Polling never gives up. A failure that lasts is reported by the tracker's own lookups.
      retryBackoff({ initialDelayMs: 100, maxDelayMs: 5000, shouldRetry: () => true }),
      filter((head) => head !== null),
      tap(({ number }) => pace.observe(number)),
      repeat({ delay: () => timer(pace.nextDelayMs()) }),
      distinctUntilChanged((a, b) => a.hash === b.hash),
      map((head): HeadNews => ({ kind: 'polled', head })),
    );
  });
}

function subscribe(member: PoolMember): Observable<HeadNews> {
  function toNews(head: EvmHeader): HeadNews {
    noteHead(member.traits, head);
    return { kind: 'announced', head };
  }
  return member.subscribe(['newHeads'], {
    name: 'newHeads',
    codec: header,
    handlesGaps: true,
    transform: (heads$) => heads$.pipe(map(toNews), startWith(INTERRUPTED)),
  });
}

/** One endpoint's new blocks: from its pushes where it has them, and otherwise by polling. */
export function watchHead(pool: Pool, member: PoolMember, isHttp: boolean): Observable<HeadNews> {
  if (isHttp) return poll(pool, member);
  let hasInformed = false;

  /** Polls a node that has refused to subscribe, and later tries the subscription again. */
  function pollInstead(error: MillraceError, again$: Observable<HeadNews>): Observable<HeadNews> {
    if (error.code !== 'SERVER_ERROR') throw error;
    if (!hasInformed) pool.inform(`polling ${member.host()}, since ${error.message}`);
    hasInformed = true;
    const until$ = error.serverCode === METHOD_NOT_FOUND ? NEVER : timer(RESUBSCRIBE_MS);
    return concat(of(INTERRUPTED), poll(pool, member).pipe(takeUntil(until$)), again$);
  }
  return subscribe(member).pipe(catchError(pollInstead));
}
