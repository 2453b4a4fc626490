import { MillraceError, retryBackoff } from '@millrace/core';
import {
  defer,
  distinctUntilChanged,
  exhaustMap,
  interval,
  merge,
  type Observable,
  type ObservableInput,
  of,
  ReplaySubject,
  scan,
  share,
  take,
  throttleTime,
  throwError,
} from 'rxjs';
import type { FinalityTag } from './engine-source.js';
import { backoffFor, type RetryContext } from './retry-lookup.js';

/** A tag moves far less often than the head of a fast chain does. */
const MIN_INTERVAL_MS = 1000;
/** On a rollup, a tag also moves while no block is built. */
const MAX_INTERVAL_MS = 15_000;

/** Follows the height of a tag such as `finalized`, for any number of subscribers. */
function watchFinality(
  lookUpHeight: () => ObservableInput<number>,
  headChanges$: Observable<unknown>,
  context: RetryContext,
): Observable<number> {
  const height$ = defer(lookUpHeight).pipe(take(1), retryBackoff(backoffFor(context)));
  return merge(of(undefined), headChanges$, interval(MAX_INTERVAL_MS)).pipe(
    throttleTime(MIN_INTERVAL_MS, undefined, { leading: true, trailing: true }),
    exhaustMap(() => height$),
    // A node that is behind does not make a block any less final.
    scan((highest, height) => Math.max(highest, height)),
    distinctUntilChanged(),
    share({ connector: () => new ReplaySubject(1) }),
  );
}

/** Gives the heights of each tag. All streams that wait for one tag share its lookups. */
export function createFinality(
  heightOf: ((tag: FinalityTag) => ObservableInput<number>) | undefined,
  headChanges$: Observable<unknown>,
  context: RetryContext,
): (tag: FinalityTag) => Observable<number> {
  const heightsByTag = new Map<FinalityTag, Observable<number>>();

  return (tag) => {
    if (!heightOf) {
      const summary = `${context.stream} has no '${tag}' blocks, so confirmations must be a number`;
      return throwError(() => new MillraceError('UNSUPPORTED', summary));
    }
    const heights$ =
      heightsByTag.get(tag) ?? watchFinality(() => heightOf(tag), headChanges$, context);
    heightsByTag.set(tag, heights$);
    return heights$;
  };
}
