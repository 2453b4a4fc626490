import {
  asyncScheduler,
  defer,
  merge,
  type MonoTypeOperatorFunction,
  NEVER,
  type Observable,
  retry,
  type SchedulerLike,
  tap,
  timer,
} from 'rxjs';
import { requireAtLeast } from '../arguments.js';
import { type ErrorDetails, MillraceError, messageOf } from '../errors.js';
import { clampDelay } from '../timers.js';

export interface RetryOptions {
  /** The first delay. Default 250. */
  readonly initialDelayMs?: number | undefined;
  /** The cap on delays. A server's retry-after may exceed it. Default 30,000. */
  readonly maxDelayMs?: number | undefined;
  /** Growth per consecutive failure. Default 2. */
  readonly factor?: number | undefined;
  /** The share of each delay that is random, from 0 to 1. Default 0.5. */
  readonly jitter?: number | undefined;
  /** Consecutive retries before `RETRIES_EXHAUSTED`. Default `Infinity`. */
  readonly maxRetries?: number | undefined;
  /** Failures are forgotten once the source has run this long past its first value. Default 10,000. */
  readonly stableAfterMs?: number | undefined;
  /** Default: everything but a `MillraceError` whose `retryable` is false. */
  readonly shouldRetry?: ((error: Error, attempt: number) => boolean) | undefined;
}

export interface RetryBackoffOptions extends RetryOptions {
  /** Called before each wait. `attempt` counts consecutive failures from 1. */
  readonly onRetry?: (event: { error: Error; attempt: number; delayMs: number }) => void;
  /** Ends a wait early when it emits, unless the server asked for that wait. */
  readonly wake$?: Observable<unknown>;
  readonly scheduler?: SchedulerLike;
}

export const canHeal = (error: Error): boolean =>
  !(error instanceof MillraceError) || error.retryable;

/** Resubscribes after an error, with exponential, jittered, capped delays. Completion passes. */
export function retryBackoff<T>(options: RetryBackoffOptions = {}): MonoTypeOperatorFunction<T> {
  const { initialDelayMs = 250, maxDelayMs = 30_000, factor = 2, jitter = 0.5 } = options;
  const { maxRetries = Infinity, stableAfterMs = 10_000, shouldRetry = canHeal } = options;
  const { onRetry, wake$ = NEVER, scheduler = asyncScheduler } = options;
  requireAtLeast(0, { initialDelayMs, maxDelayMs, jitter, maxRetries, stableAfterMs });
  requireAtLeast(1, { factor });

  return (source) =>
    defer(() => {
      let attempt = 0;
      let ceilingMs = 0;
      let upSince: number | undefined;

      const delay = (error: Error): Observable<unknown> => {
        if (upSince !== undefined && scheduler.now() - upSince >= stableAfterMs) attempt = 0;
        upSince = undefined;
        if (!shouldRetry(error, ++attempt)) throw error;
        if (attempt > maxRetries) {
          const summary = `Gave up after ${attempt} attempts: ${messageOf(error)}`;
          const { status, sent } = (error as ErrorDetails | undefined) ?? {};
          throw new MillraceError('RETRIES_EXHAUSTED', summary, { cause: error, status, sent });
        }
        ceilingMs = Math.min(maxDelayMs, attempt === 1 ? initialDelayMs : ceilingMs * factor);
        const askedMs = (error as ErrorDetails | undefined)?.retryAfterMs ?? 0;
        const ownMs = Math.round(ceilingMs * (1 - Math.min(jitter, 1) * Math.random()));
        const delayMs = clampDelay(Math.max(askedMs, ownMs));
        onRetry?.({ error, attempt, delayMs });
        return merge(timer(delayMs, scheduler), askedMs ? NEVER : wake$);
      };

      return source.pipe(
        tap(() => (upSince ??= scheduler.now())),
        retry({ delay }),
      );
    });
}
