import { Observable, type Observer, type Subscriber } from 'rxjs';

/** A `Subject` for the path of every message, where RxJS's own costs a closure and an iterator each. */
export interface Broadcast<T> extends Observer<T> {
  /** Completes at once for a subscriber that comes after the end. */
  readonly values$: Observable<T>;
  readonly isObserved: () => boolean;
}

/** A lone observer stands for itself, which spares each message the walk through a list. */
export function joined<T>(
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
  /** Made anew after a change, so that delivery can reenter and joining stays cheap. */
  let target: Pick<Observer<T>, 'next'> | undefined;
  let ended = false;

  function end(tell: (subscriber: Subscriber<T>) => void): void {
    ended = true;
    subscribers.forEach(tell);
  }

  return {
    values$: new Observable((subscriber) => {
      if (ended) subscriber.complete();
      subscribers.add(subscriber);
      target = undefined;
      return () => {
        subscribers.delete(subscriber);
        target = undefined;
      };
    }),
    isObserved: () => subscribers.size > 0,
    next(value) {
      if (!ended) (target ??= joined([...subscribers])).next(value);
    },
    error: (error: unknown) => end((subscriber) => subscriber.error(error)),
    complete: () => end((subscriber) => subscriber.complete()),
  };
}
