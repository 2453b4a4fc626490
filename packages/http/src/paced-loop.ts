import { createValve } from '@millrace/core/provider';
import { BehaviorSubject, first, Observable, repeat, switchMap, takeWhile } from 'rxjs';

/**
 * Runs `step` again and again while `hasMore`, one at a time. It waits between steps for a
 * consumer that has paused it, such as `iterate` or `boundedConcatMap`.
 */
export function pacedLoop<T>(step: () => Observable<T>, hasMore: () => boolean): Observable<T> {
  return new Observable((subscriber) => {
    if (subscriber.closed) return undefined;
    const paused$ = new BehaviorSubject(false);
    const valve = createValve((paused) => paused$.next(paused));
    const deliver = (value: T): void => subscriber.next(value);
    const values$ = paused$.pipe(
      first((paused) => !paused),
      switchMap(step),
      repeat(),
      takeWhile(hasMore, true),
    );
    return valve.attach(
      () =>
        values$.subscribe({
          next: (value) => valve.emit(deliver, value),
          error: (error: unknown) => subscriber.error(error),
          complete: () => subscriber.complete(),
        }),
      subscriber,
    );
  });
}
