import { defer, Observable, type ObservableInput, take, throwIfEmpty } from 'rxjs';

/** Gives the first value of a lookup. The promise never settles once its task has been cancelled. */
export type Wait = <V>(lookup: ObservableInput<V>) => Promise<V>;

/**
 * Runs an async function as a cold Observable of its result. Unsubscribing cancels whatever it is
 * waiting for through `wait`, and so stops it there.
 */
export function task<T>(run: (wait: Wait) => Promise<T>): Observable<T> {
  return new Observable((subscriber) => {
    const wait: Wait = (lookup) =>
      new Promise((resolve, reject) => {
        if (subscriber.closed) return;
        const first$ = defer(() => lookup).pipe(take(1), throwIfEmpty());
        subscriber.add(first$.subscribe({ next: resolve, error: reject }));
      });

    run(wait).then(
      (result) => {
        subscriber.next(result);
        subscriber.complete();
      },
      (error: unknown) => subscriber.error(error),
    );
  });
}
