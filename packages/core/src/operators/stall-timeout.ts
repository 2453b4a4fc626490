import {
  asyncScheduler,
  type MonoTypeOperatorFunction,
  Observable,
  type SchedulerAction,
  type SchedulerLike,
  type Subscriber,
  Subscription,
} from 'rxjs';
import { requireAtLeast, requirePaused } from '../arguments.js';
import { MillraceError } from '../errors.js';
import {
  emittingSource,
  listenerOf,
  type Source,
  subscribeFindingSources,
} from '../flow/discovery.js';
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
      const silence = watchSilence(subscriber, timeoutMs, scheduler);
      const tellConsumer = listenerOf(subscriber);
      /** A source behind a Subject is not found on subscribing, so the latest emitter is watched too. */
      let latest: { emitter: Source; watch: Subscription } | undefined;

      function onSource(upstream: Source): Subscription {
        const registration = silence.excuseWhile(upstream.pausedOrWaiting$);
        registration.add(tellConsumer(upstream));
        return registration;
      }

      const observer = {
        next(value: T): void {
          silence.restart();
          const emitter = emittingSource();
          if (emitter && emitter !== latest?.emitter) {
            latest?.watch.unsubscribe();
            latest = { emitter, watch: silence.excuseWhile(emitter.pausedOrWaiting$) };
          }
          subscriber.next(value);
        },
        error: (error: unknown) => subscriber.error(error),
        complete: () => subscriber.complete(),
      };

      if (paused$) silence.excuseWhile(paused$);
      subscribeFindingSources(subscriber, source, observer, onSource);
    });
}

interface SilenceWatch {
  /** Counts the silence from now. */
  readonly restart: () => void;
  /** Excuses silence while `paused$` is `true`, until the result is unsubscribed. */
  readonly excuseWhile: (paused$: Observable<boolean>) => Subscription;
}

/** Fails `subscriber` once it has gone for `timeoutMs` with no restart and no excuse. */
function watchSilence(
  subscriber: Subscriber<never>,
  timeoutMs: number,
  scheduler: SchedulerLike,
): SilenceWatch {
  /** Holds the results of `excuseWhile` that are excusing silence right now. */
  const excuses = new Set<Subscription>();
  let silentSince = scheduler.now();

  function restart(): void {
    silentSince = scheduler.now();
  }

  function excuseWhile(paused$: Observable<boolean>): Subscription {
    const watch = new Subscription(endExcuse);
    function endExcuse(): void {
      const wasExcusing = excuses.delete(watch);
      if (wasExcusing) restart();
    }
    const observer = {
      next(isPaused: boolean): void {
        if (isPaused) excuses.add(watch);
        else endExcuse();
      },
      error: (error: unknown) => subscriber.error(error),
    };
    watch.add(paused$.subscribe(observer));
    subscriber.add(watch);
    return watch;
  }

  // One timer that checks the clock is much cheaper than a new timer for each value.
  function check(this: SchedulerAction<unknown>): void {
    const leftMs = excuses.size > 0 ? timeoutMs : silentSince + timeoutMs - scheduler.now();
    if (leftMs > 0) {
      this.schedule(undefined, clampDelay(leftMs));
    } else {
      const summary = `No record for ${timeoutMs} ms`;
      subscriber.error(new MillraceError('STALLED', summary, { retryable: true }));
    }
  }
  subscriber.add(scheduler.schedule(check, clampDelay(timeoutMs)));

  return { restart, excuseWhile };
}
