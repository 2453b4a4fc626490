import { MillraceError } from '@millrace/core';
import type { Delivery } from '@millrace/core/provider';
import { Observable } from 'rxjs';
import type { Claim } from './ack-tracker.js';

/** Far above what Blockdaemon leaves unacknowledged, which is between 1 and 100. */
const MAX_UNFINISHED = 100_000;

export interface Claimed<T> extends Claim {
  readonly value: T;
}

function tooManyUnfinished(): MillraceError {
  return new MillraceError('LIMIT_EXCEEDED', `${MAX_UNFINISHED} events are unacknowledged`, {
    hint: "Call `ack` on each, and check that the target's mode is `ack`.",
  });
}

/**
 * Holds events back while `paused$` is `true`, and gives up the unfinished ones when it ends.
 * The socket itself is never paused, so it goes on answering pings while a handler is slow.
 */
export function throughInbox<T>(
  events$: Observable<Claimed<T>>,
  paused$: Observable<boolean>,
): Observable<Delivery<T>> {
  return new Observable((subscriber) => {
    const waiting: Claimed<T>[] = [];
    const unfinished = new Set<Claimed<T>>();
    let isPaused = false;
    let isDraining = false;

    function toDelivery(event: Claimed<T>): Delivery<T> {
      function ack(): void {
        unfinished.delete(event);
        event.ack();
      }
      return { value: event.value, ack };
    }

    function drain(): void {
      // A synchronous handler resumes the inbox from within `next`, which must not grow the stack.
      if (isDraining) return;
      isDraining = true;
      while (waiting.length > 0 && !isPaused && !subscriber.closed) {
        subscriber.next(toDelivery(waiting.shift() as Claimed<T>));
      }
      isDraining = false;
    }

    function receive(event: Claimed<T>): void {
      unfinished.add(event);
      waiting.push(event);
      if (unfinished.size > MAX_UNFINISHED) subscriber.error(tooManyUnfinished());
      else drain();
    }

    subscriber.add(
      paused$.subscribe((paused) => {
        isPaused = paused;
        drain();
      }),
    );
    subscriber.add(
      events$.subscribe({
        next: receive,
        error: (error: unknown) => subscriber.error(error),
        complete: () => subscriber.complete(),
      }),
    );
    // Teardowns run in order. This one is last, so that no event is handed back to this same reader.
    return () => unfinished.forEach(({ giveUp }) => giveUp());
  });
}
