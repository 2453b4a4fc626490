import { type Observable, type Observer, Subscription } from 'rxjs';
import { subscribeWithin } from '../operators/subscribe-within.js';

/** Stays subscribed to a source from the first `retain` to the last `release`. */
export interface RefCount {
  /** Counts one more user, and subscribes again if the source has ended in the meantime. */
  readonly retain: () => void;
  readonly release: () => void;
}

/** Unlike with `share()`, a user costs a count and no subscription, and every request is a user. */
export function createRefCount<T>(source: Observable<T>, observer: Observer<T>): RefCount {
  let users = 0;
  let subscription: Subscription | undefined;

  function subscribe(): void {
    subscription = new Subscription();
    // The end is noted before the observer hears of it, since the observer may retain at once.
    subscribeWithin(subscription, source, {
      next: observer.next,
      error(error: unknown) {
        subscription = undefined;
        observer.error(error);
      },
      complete() {
        subscription = undefined;
        observer.complete();
      },
    });
  }

  return {
    retain() {
      users++;
      if (!subscription) subscribe();
    },
    release() {
      users--;
      if (users > 0) return;
      subscription?.unsubscribe();
      subscription = undefined;
    },
  };
}
