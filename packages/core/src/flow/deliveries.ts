// Two ways to read a source whose values must be acknowledged: with a handler, and with a loop.
import {
  BehaviorSubject,
  defer,
  distinctUntilChanged,
  endWith,
  finalize,
  from,
  ignoreElements,
  isObservable,
  type Observable,
  tap,
} from 'rxjs';
import { boundedConcatMap } from './bounded-concat-map.js';
import { iterateAtPace, type OpenPaced } from './paced-stream.js';

/** A value that its source sends again unless it is acknowledged. */
export interface Delivery<T> {
  readonly value: T;
  /** Says that the value has been handled. */
  readonly ack: () => void;
  /** Says that it never will be, for a source that would otherwise wait for it. */
  readonly giveUp?: (() => void) | undefined;
}

/** Runs a user's function, and completes when the promise or Observable that it returns has. */
export function whenFinished(work: () => unknown): Observable<never> {
  return defer(() => {
    const result = work();
    return isObservable(result) ? result : from(Promise.resolve(result));
  }).pipe(ignoreElements());
}

/**
 * Handles one delivery at a time, acknowledges it once its handler has finished, and then emits
 * its value. The source is paused in the meantime. A handler's failure ends the stream, and
 * neither that delivery nor any behind it is acknowledged.
 */
export function consumeDeliveries<T>(
  open: OpenPaced<Delivery<T>>,
  handler: (value: T) => unknown,
): Observable<T> {
  return defer(() => {
    const unfinished = new Set<Delivery<T>>();
    const paused$ = new BehaviorSubject(false);

    function receive(delivery: Delivery<T>): void {
      unfinished.add(delivery);
      paused$.next(true);
    }

    function acknowledge(delivery: Delivery<T>): void {
      unfinished.delete(delivery);
      delivery.ack();
      paused$.next(unfinished.size > 0);
    }

    const handle = (delivery: Delivery<T>): Observable<T> =>
      whenFinished(() => handler(delivery.value)).pipe(
        tap({ complete: () => acknowledge(delivery) }),
        endWith(delivery.value),
      );

    return open(paused$.pipe(distinctUntilChanged())).pipe(
      tap(receive),
      boundedConcatMap(handle),
      finalize(() => unfinished.forEach((delivery) => delivery.giveUp?.())),
    );
  });
}

/**
 * Reads deliveries with `for await`, and acknowledges each when the loop asks for the next. The
 * one on which the loop leaves is not acknowledged, since a `break` and a throw look alike here.
 */
export function iterateDeliveries<T>(open: OpenPaced<Delivery<T>>): AsyncIterableIterator<T> {
  const unfinished = new Set<Delivery<T>>();
  const deliveries = iterateAtPace((paused$) =>
    open(paused$).pipe(tap((delivery) => unfinished.add(delivery))),
  );
  const givenOut: Delivery<T>[] = [];
  let pendingReads = 0;

  function acknowledgeGivenOut(): void {
    for (const delivery of givenOut.splice(0)) {
      // A delivery that `return` has given up must not be acknowledged by a later read.
      const wasUnfinished = unfinished.delete(delivery);
      if (wasUnfinished) delivery.ack();
    }
  }

  return {
    async next() {
      // A read that overlaps another says nothing about what the other returns.
      if (pendingReads === 0) acknowledgeGivenOut();
      pendingReads++;
      try {
        const result = await deliveries.next();
        if (result.done) return { done: true, value: undefined };
        const delivery = result.value;
        givenOut.push(delivery);
        return { done: false, value: delivery.value };
      } finally {
        pendingReads--;
      }
    },
    async return() {
      const stopped = deliveries.return?.();
      for (const delivery of unfinished) delivery.giveUp?.();
      unfinished.clear();
      await stopped;
      return { done: true, value: undefined };
    },
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
