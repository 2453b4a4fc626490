import {
  asyncScheduler,
  type MonoTypeOperatorFunction,
  Observable,
  type SchedulerLike,
} from 'rxjs';
import { requireAtLeast } from '../arguments.js';
import { MillraceError } from '../errors.js';
import { clampDelay } from '../timers.js';
import { subscribeWithin } from './subscribe-within.js';

export interface StallTimeoutOptions {
  /** The longest silence, counted from subscription and from each value. */
  readonly timeoutMs: number;
  readonly scheduler?: SchedulerLike;
}

/** Errors with a retryable `STALLED` when the source is silent for too long. */
export function stallTimeout<T>({
  timeoutMs,
  scheduler = asyncScheduler,
}: StallTimeoutOptions): MonoTypeOperatorFunction<T> {
  requireAtLeast(1, { timeoutMs });
  return (source) =>
    new Observable<T>((subscriber) => {
      let heardAt = scheduler.now();
      // One timer that checks the clock is much cheaper than a new timer for each value.
      const watch = scheduler.schedule(function () {
        const leftMs = heardAt + timeoutMs - scheduler.now();
        if (leftMs > 0) this.schedule(undefined, clampDelay(leftMs));
        else {
          const summary = `No record for ${timeoutMs} ms`;
          subscriber.error(new MillraceError('STALLED', summary, { retryable: true }));
        }
      }, clampDelay(timeoutMs));
      subscriber.add(watch);
      subscribeWithin(subscriber, source, {
        next(value) {
          heardAt = scheduler.now();
          subscriber.next(value);
        },
        error: (error: unknown) => subscriber.error(error),
        complete: () => subscriber.complete(),
      });
    });
}
