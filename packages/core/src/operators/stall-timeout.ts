import {
  asyncScheduler,
  type MonoTypeOperatorFunction,
  Observable,
  type SchedulerLike,
  Subscription,
} from 'rxjs';
import { requireAtLeast, requirePaused } from '../arguments.js';
import { MillraceError } from '../errors.js';
import { emittingSource, followerOf, type Source, subscribeFollowing } from '../flow/discovery.js';
import { clampDelay } from '../timers.js';

export interface StallTimeoutOptions {
  /** The longest silence, counted from subscription and from each value. */
  readonly timeoutMs: number;
  /** While this is `true`, silence is no stall. Default: only a Millrace source's own pauses count. */
  readonly paused$?: Observable<boolean> | undefined;
  readonly scheduler?: SchedulerLike;
}

/**
 * Errors with a retryable `STALLED` when the source is silent for too long. A source that has been
 * paused is not silent, and its time starts afresh when it resumes.
 */
export function stallTimeout<T>({
  timeoutMs,
  paused$,
  scheduler = asyncScheduler,
}: StallTimeoutOptions): MonoTypeOperatorFunction<T> {
  requireAtLeast(1, { timeoutMs });
  requirePaused(paused$);
  return (source) =>
    new Observable<T>((subscriber) => {
      const error = (cause: unknown): void => subscriber.error(cause);
      const downstream = followerOf(subscriber);
      const pauses = new Set<Subscription>();
      let heardAt = scheduler.now();
      let latest: { emitter: Source; watch: Subscription } | undefined;

      function watchPauses(states$: Observable<boolean>): Subscription {
        const watch = new Subscription(endPause);
        function endPause(): void {
          if (pauses.delete(watch)) heardAt = scheduler.now();
        }
        const next = (isPaused: boolean): unknown => (isPaused ? pauses.add(watch) : endPause());
        watch.add(states$.subscribe({ next, error }));
        subscriber.add(watch);
        return watch;
      }

      function follow(upstream: Source): Subscription {
        const meeting = watchPauses(upstream.holdingBack$);
        meeting.add(downstream(upstream));
        return meeting;
      }

      function next(value: T): void {
        heardAt = scheduler.now();
        const emitter = emittingSource();
        if (emitter && emitter !== latest?.emitter) {
          latest?.watch.unsubscribe();
          latest = { emitter, watch: watchPauses(emitter.holdingBack$) };
        }
        subscriber.next(value);
      }

      // One timer that checks the clock is much cheaper than a new timer for each value.
      const timer = scheduler.schedule(function () {
        const leftMs = pauses.size ? timeoutMs : heardAt + timeoutMs - scheduler.now();
        if (leftMs > 0) this.schedule(undefined, clampDelay(leftMs));
        else
          error(new MillraceError('STALLED', `No record for ${timeoutMs} ms`, { retryable: true }));
      }, clampDelay(timeoutMs));
      subscriber.add(timer);
      if (paused$) watchPauses(paused$);
      const complete = (): void => subscriber.complete();
      subscribeFollowing(subscriber, source, { next, error, complete }, follow);
    });
}
