import {
  asyncScheduler,
  Observable,
  type SchedulerLike,
  type Subscriber,
  type Subscription,
} from 'rxjs';
import { MillraceError } from '../errors.js';
import { createRateWindow, type Rate } from './rate.js';

export interface RateLimiterOptions extends Rate {
  /** The most callers waiting for a turn; more get `LIMIT_EXCEEDED`. Default 10,000. */
  readonly maxQueued?: number | undefined;
  readonly scheduler?: SchedulerLike;
}

export interface RateLimiter {
  /** Emits once and completes when it is this subscriber's turn. Unsubscribing gives up the place. */
  readonly turn$: Observable<void>;
}

/** Shares one rate among many callers, first come, first served. */
export function createRateLimiter(options: RateLimiterOptions): RateLimiter {
  const { maxQueued = 10_000, scheduler = asyncScheduler } = options;
  const takeTurn = createRateWindow(options, () => scheduler.now());
  const waiting = new Set<Subscriber<void>>();
  /** Set while the first in line waits for a turn to come free. */
  let timer: Subscription | undefined;

  function serve(): void {
    for (const subscriber of waiting) {
      if (timer) return;
      const waitMs = takeTurn();
      if (waitMs > 0) {
        timer = scheduler.schedule(() => {
          timer = undefined;
          serve();
        }, waitMs);
      } else {
        waiting.delete(subscriber);
        subscriber.next();
        subscriber.complete();
      }
    }
  }

  const turn$ = new Observable<void>((subscriber) => {
    if (waiting.size >= maxQueued) {
      const summary = `${maxQueued} calls are already waiting for the rate limit`;
      throw new MillraceError('LIMIT_EXCEEDED', summary, { sent: false });
    }
    waiting.add(subscriber);
    serve();
    return () => {
      waiting.delete(subscriber);
      if (waiting.size > 0) return;
      timer?.unsubscribe();
      timer = undefined;
    };
  });
  return { turn$ };
}
