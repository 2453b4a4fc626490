import { retryBackoff } from '@millrace/core';
import {
  defer,
  expand,
  merge,
  type Observable,
  of,
  startWith,
  Subject,
  switchMap,
  take,
  tap,
  timer,
} from 'rxjs';
import { backoffFor, type RetryContext } from './retry-lookup.js';

const FIRST_RECHECK_MS = 100;

/**
 * Decides when the server is asked for its head: at the start, at once on request, soon while an
 * announcement is disputed, and otherwise after a quiet time. One lookup runs at a time.
 */
export interface HeadPoller {
  /** Asks for a lookup. If one is under way, its answer may be too old, so another follows it. */
  readonly request: () => void;
  /** Runs the lookups for as long as it is subscribed to. A failed one is retried. */
  readonly poll: <Answer>(
    lookup$: Observable<Answer>,
    onAnswer: (answer: Answer) => void,
  ) => Observable<unknown>;
}

export interface HeadPollerOptions {
  readonly pollIntervalMs: number;
  /** Each change of the head starts the quiet time again. */
  readonly changes$: Observable<unknown>;
  /** Whether an announcement is waiting for the server to confirm it. */
  readonly isDisputed: () => boolean;
}

export function createHeadPoller(
  { pollIntervalMs, changes$, isDisputed }: HeadPollerOptions,
  context: RetryContext,
): HeadPoller {
  const requests$ = new Subject<void>();
  let isRequested = false;
  let recheckMs = FIRST_RECHECK_MS;

  function request(): void {
    isRequested = true;
    requests$.next();
  }

  /** While a dispute lasts, the quiet time starts short and doubles up to the usual one. */
  function nextQuietMs(): number {
    if (isRequested || !isDisputed()) {
      recheckMs = FIRST_RECHECK_MS;
      return pollIntervalMs;
    }
    const quietMs = Math.min(recheckMs, pollIntervalMs);
    recheckMs = quietMs * 2;
    return quietMs;
  }

  /** Emits once, when the next lookup is due. */
  function whenDue(): Observable<unknown> {
    const quietMs = nextQuietMs();
    if (isRequested) return of(undefined);
    const quiet$ = changes$.pipe(
      startWith(undefined),
      switchMap(() => timer(quietMs)),
    );
    return merge(requests$, quiet$).pipe(take(1));
  }

  function poll<Answer>(
    lookup$: Observable<Answer>,
    onAnswer: (answer: Answer) => void,
  ): Observable<unknown> {
    const answer$ = defer(() => {
      isRequested = false;
      return lookup$;
    }).pipe(retryBackoff(backoffFor(context)), tap(onAnswer));
    return answer$.pipe(expand(() => whenDue().pipe(switchMap(() => answer$))));
  }

  return { request, poll };
}
