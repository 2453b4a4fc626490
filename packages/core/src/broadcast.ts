/**
 * A speed trick. With RxJS's `Subject` in its place, the client's CPU time in `pnpm bench logs` rises
 * by 2% with one subscription, and by 5% with 1,000.
 */
import { Observable, type Observer, type Subscriber } from 'rxjs';

/** Like a `Subject`, but it does not make a closure and an iterator for each value. */
export interface Broadcast<T> extends Observer<T> {
  /** Completes at once for a subscriber that comes after the end. */
  readonly values$: Observable<T>;
  readonly isObserved: () => boolean;
}

/** Makes one observer of many. A lone one is returned as it is, which spares each value a loop. */
export function combineObservers<T>(
  observers: readonly Pick<Observer<T>, 'next'>[],
): Pick<Observer<T>, 'next'> {
  if (observers.length === 1) return observers[0] as Observer<T>;
  return {
    next(value) {
      for (const observer of observers) observer.next(value);
    },
  };
}

export function createBroadcast<T>(): Broadcast<T> {
  const subscribers = new Set<Subscriber<T>>();
  /**
   * The subscribers as one observer. It is a snapshot, so they may come and go during a delivery.
   * It is made at the first value after a change, so that many can join at little cost.
   */
  let target: Pick<Observer<T>, 'next'> | undefined;
  let ended = false;

  function end(tell: (subscriber: Subscriber<T>) => void): void {
    ended = true;
    subscribers.forEach(tell);
  }

  return {
    values$: new Observable((subscriber) => {
      if (ended) {
        subscriber.complete();
        return undefined;
      }
      subscribers.add(subscriber);
      target = undefined;
      return () => {
        subscribers.delete(subscriber);
        target = undefined;
      };
    }),
    isObserved: () => subscribers.size > 0,
    next(value) {
      if (ended) return;
      target ??= combineObservers([...subscribers]);
      target.next(value);
    },
    error: (error: unknown) => end((subscriber) => subscriber.error(error)),
    complete: () => end((subscriber) => subscriber.complete()),
  };
}
