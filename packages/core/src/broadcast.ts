import { Observable, type Observer, type Subscriber } from 'rxjs';

/** A `Subject` for the path of every message, where RxJS's own costs a closure and an iterator each. */
export interface Broadcast<T> extends Observer<T> {
  /** Completes at once for a subscriber that comes after the end. */
  readonly values$: Observable<T>;
  readonly isObserved: () => boolean;
}

export function createBroadcast<T>(): Broadcast<T> {
  const subscribers = new Set<Subscriber<T>>();
  /** Made anew after a change, so that delivery can reenter and joining stays cheap. */
  let snapshot: readonly Subscriber<T>[] | undefined;
  let ended = false;

  function end(tell: (subscriber: Subscriber<T>) => void): void {
    ended = true;
    subscribers.forEach(tell);
  }

  return {
    values$: new Observable((subscriber) => {
      if (ended) subscriber.complete();
      subscribers.add(subscriber);
      snapshot = undefined;
      return () => {
        subscribers.delete(subscriber);
        snapshot = undefined;
      };
    }),
    isObserved: () => subscribers.size > 0,
    next(value) {
      if (!ended) for (const subscriber of (snapshot ??= [...subscribers])) subscriber.next(value);
    },
    error: (error: unknown) => end((subscriber) => subscriber.error(error)),
    complete: () => end((subscriber) => subscriber.complete()),
  };
}
