// Holds attempts to a client's `maxInFlight` and `rate`, and to a pause that the server asks for.
import { MillraceError } from '@millrace/core';
import { clampDelay, createRateLimiter, requireAtLeast } from '@millrace/core/provider';
import { defer, Observable, of, switchMap, take, tap, timer } from 'rxjs';
import type { HttpOptions } from './options.js';

/** Runs an attempt when the limits allow it, or fails it if a pause outlasts `maxPauseMs`. */
export type Throttle = <T>(attempt$: Observable<T>, maxPauseMs: number) => Observable<T>;

/** A semaphore: it emits when a slot is free, and keeps that slot until it is unsubscribed. */
function createSemaphore(maxInFlight: number, maxQueued: number): Observable<void> {
  const queue = new Set<() => void>();
  let inFlight = 0;
  let isDraining = false;

  function drain(): void {
    // An attempt that fails at once calls back into here. The loop below goes on for it, so that a
    // long run of such attempts does not grow the stack.
    if (isDraining) return;
    isDraining = true;
    for (const start of queue) {
      if (inFlight >= maxInFlight) break;
      queue.delete(start);
      inFlight++;
      start();
    }
    isDraining = false;
  }

  return new Observable((subscriber) => {
    if (queue.size >= maxQueued) {
      throw new MillraceError('LIMIT_EXCEEDED', `${maxQueued} requests are already waiting`, {
        sent: false,
        hint: 'Send more slowly or raise `maxQueuedRequests`.',
      });
    }
    const start = (): void => subscriber.next();
    queue.add(start);
    subscriber.add(() => {
      const wasQueued = queue.delete(start);
      if (!wasQueued) inFlight--;
      drain();
    });
    drain();
  });
}

function pauseTooLong(pauseMs: number): MillraceError {
  const summary = `The server asked for a pause, of which ${pauseMs} ms are left`;
  const details = { sent: false, retryable: true, retryAfterMs: pauseMs };
  return new MillraceError('RATE_LIMITED', summary, details);
}

export function createThrottle(options: HttpOptions): Throttle {
  const { rate, maxInFlight = 1000, maxQueuedRequests = 100_000 } = options;
  requireAtLeast(1, { maxInFlight, maxQueuedRequests });
  const slot$ = createSemaphore(maxInFlight, maxQueuedRequests);
  const limiter = rate && createRateLimiter({ ...rate, maxQueued: maxInFlight });
  let pausedUntil = 0;

  /** Only a client with a `rate` waits, for the server's pause and then for the limiter. */
  function waitForTurn(maxPauseMs: number): Observable<unknown> {
    if (!limiter) return of(undefined);
    return defer(() => {
      const pauseMs = pausedUntil - Date.now();
      if (pauseMs > maxPauseMs) throw pauseTooLong(pauseMs);
      if (pauseMs > 0) {
        return timer(clampDelay(pauseMs)).pipe(switchMap(() => waitForTurn(maxPauseMs)));
      }
      // Another attempt may be told to pause while this one waits for the limiter.
      return limiter.turn$.pipe(
        switchMap(() => (pausedUntil > Date.now() ? waitForTurn(maxPauseMs) : of(undefined))),
      );
    });
  }

  function pauseIfAsked({ code, retryAfterMs = 0 }: MillraceError): void {
    if (code === 'RATE_LIMITED') pausedUntil = Math.max(pausedUntil, Date.now() + retryAfterMs);
  }

  return (attempt$, maxPauseMs) =>
    slot$.pipe(
      switchMap(() => waitForTurn(maxPauseMs)),
      switchMap(() => attempt$.pipe(tap({ error: pauseIfAsked }))),
      // Unsubscribing from `slot$` frees the slot.
      take(1),
    );
}
