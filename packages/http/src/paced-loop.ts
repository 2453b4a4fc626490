import { createValve } from '@millrace/core/provider';
import { BehaviorSubject, first, Observable, repeat, switchMap, takeWhile } from 'rxjs';

/**
 * Runs `step` again and again, one run at a time, until `hasMore` is false after a value. A slow
 * consumer, such as `iterate` or `boundedConcatMap`, pauses it between steps through its valve.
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
    const observer = {
      next: (value: T) => valve.emit(deliver, value),
      error: (error: unknown) => subscriber.error(error),
      complete: () => subscriber.complete(),
    };
    return valve.attach(() => values$.subscribe(observer), subscriber);
  });
}
