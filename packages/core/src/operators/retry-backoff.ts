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

/** An error that is not ours says nothing about retrying, so it gets the benefit of the doubt. */
function mayBeTransient(error: Error): boolean {
  return error instanceof MillraceError ? error.retryable : true;
}

/** RxJS lets a source fail with any value, even `undefined`. */
function detailsOf(error: unknown): ErrorDetails {
  return error ?? {};
}

function retriesExhausted(error: Error, attempts: number): MillraceError {
  const summary = `Gave up after ${attempts} attempts: ${messageOf(error)}`;
  const { status, sent } = detailsOf(error);
  return new MillraceError('RETRIES_EXHAUSTED', summary, { cause: error, status, sent });
}

/** Resubscribes after an error, with exponential, jittered, capped delays. Completion passes. */
export function retryBackoff<T>(options: RetryBackoffOptions = {}): MonoTypeOperatorFunction<T> {
  const { initialDelayMs = 250, maxDelayMs = 30_000, factor = 2, jitter = 0.5 } = options;
  const { maxRetries = Infinity, stableAfterMs = 10_000, shouldRetry = mayBeTransient } = options;
  const { onRetry, wake$ = NEVER, scheduler = asyncScheduler } = options;
  requireAtLeast(0, { initialDelayMs, maxDelayMs, jitter, maxRetries, stableAfterMs });
  requireAtLeast(1, { factor });

  return (source) =>
    defer(() => {
      let attempt = 0;
      /** The current delay before jitter. */
      let ceilingMs = 0;
      /** When the source gave its first value since it last failed. */
      let upSince: number | undefined;

      function markUp(): void {
        upSince ??= scheduler.now();
      }

      function countFailure(): void {
        const wasStable = upSince !== undefined && scheduler.now() - upSince >= stableAfterMs;
        upSince = undefined;
        attempt = wasStable ? 1 : attempt + 1;
      }

      function nextBackoffMs(): number {
        const grownMs = attempt === 1 ? initialDelayMs : ceilingMs * factor;
        ceilingMs = Math.min(grownMs, maxDelayMs);
        const randomShare = Math.min(jitter, 1) * Math.random();
        return Math.round(ceilingMs * (1 - randomShare));
      }

      function waitOrGiveUp(error: Error): Observable<unknown> {
        countFailure();
        if (!shouldRetry(error, attempt)) throw error;
        if (attempt > maxRetries) throw retriesExhausted(error, attempt);
        const retryAfterMs = detailsOf(error).retryAfterMs ?? 0;
        const delayMs = clampDelay(Math.max(retryAfterMs, nextBackoffMs()));
        onRetry?.({ error, attempt, delayMs });
        return merge(timer(delayMs, scheduler), retryAfterMs ? NEVER : wake$);
      }

      return source.pipe(tap(markUp), retry({ delay: waitOrGiveUp }));
    });
}
