import { boundedConcatMap, iterate } from '@millrace/core';
import {
  asyncScheduler,
  from,
  map,
  mergeMap,
  type MonoTypeOperatorFunction,
  Observable,
  observeOn,
  switchMap,
  tap,
  timer,
} from 'rxjs';

/** What stands between a stream and a subscriber. Each keeps the order, and loses nothing. */
export interface Route {
  readonly name: string;
  /** `onWork` is called whenever a slow consumer has handled a value. */
  readonly operator: <T>(onWork: () => void) => MonoTypeOperatorFunction<T>;
}

/** So low that an ordinary burst pauses the source. */
const EAGER = { pauseAt: 2 } as const;

function slowly<T>(onWork: () => void): MonoTypeOperatorFunction<T> {
  const handle = (value: T): Observable<T> =>
    timer(1).pipe(
      tap(onWork),
      map(() => value),
    );
  return boundedConcatMap(handle, EAGER);
}

function inLoop<T>(source: Observable<T>, onWork: () => void): Observable<T> {
  return new Observable((subscriber) => {
    const values = iterate(source, EAGER);
    async function loop(): Promise<void> {
      for await (const value of values) {
        await new Promise(setImmediate);
        onWork();
        subscriber.next(value);
      }
      subscriber.complete();
    }
    loop().catch((error: unknown) => subscriber.error(error));
    return () => void values.return?.();
  });
}

export const ROUTES: readonly Route[] = [
  { name: 'directly', operator: () => (source) => source },
  {
    name: 'behind observeOn',
    operator: (onWork) => (source) => source.pipe(observeOn(asyncScheduler), slowly(onWork)),
  },
  {
    name: 'behind a promise, switchMap and mergeMap',
    operator: (onWork) => (source) =>
      from(Promise.resolve()).pipe(
        switchMap(() => source),
        mergeMap((value) => Promise.resolve(value)),
        slowly(onWork),
      ),
  },
  {
    name: 'behind two bounded consumers',
    operator: (onWork) => (source) =>
      source.pipe(
        boundedConcatMap((value) => Promise.resolve(value), EAGER),
        slowly(onWork),
      ),
  },
  { name: 'in a loop', operator: (onWork) => (source) => inLoop(source, onWork) },
];
