import { MillraceError } from '@millrace/core';
import { clampDelay, createRateLimiter, requireAtLeast } from '@millrace/core/provider';
import { defer, Observable, of, switchMap, take, tap, timer } from 'rxjs';
import type { HttpOptions } from './options.js';

/** Runs an attempt when the client's limits allow it. */
export type Pacer = <T>(attempt$: Observable<T>, maxWaitMs: number) => Observable<T>;

/** Emits when a slot is free, and keeps that slot until it is unsubscribed. */
function createSlots(maxInFlight: number, maxQueued: number): Observable<void> {
  const waiting = new Set<() => void>();
  let taken = 0;
  let serving = false;

  function serve(): void {
    // A loop, so that a run of attempts that fail at once does not grow the stack.
    if (serving) return;
    serving = true;
    for (const start of waiting) {
      if (taken >= maxInFlight) break;
      waiting.delete(start);
      taken++;
      start();
    }
    serving = false;
  }

  return new Observable((subscriber) => {
    if (waiting.size >= maxQueued) {
      throw new MillraceError('LIMIT_EXCEEDED', `${maxQueued} requests are already waiting`, {
        sent: false,
        hint: 'Send more slowly or raise `maxQueuedRequests`.',
      });
    }
    const start = (): void => subscriber.next();
    waiting.add(start);
    subscriber.add(() => {
      if (!waiting.delete(start)) taken--;
      serve();
    });
    serve();
  });
}

export function createPacer(options: HttpOptions): Pacer {
  const { rate, maxInFlight = 1000, maxQueuedRequests = 100_000 } = options;
  requireAtLeast(1, { maxInFlight, maxQueuedRequests });
  const slot$ = createSlots(maxInFlight, maxQueuedRequests);
  const limiter = rate && createRateLimiter({ ...rate, maxQueued: maxInFlight });
  let heldUntil = 0;

  const turn = (maxWaitMs: number): Observable<unknown> =>
    defer(() => {
      if (!limiter) return of(0);
      const again = (): Observable<unknown> => turn(maxWaitMs);
      const waitMs = heldUntil - Date.now();
      if (waitMs > maxWaitMs) {
        const summary = `The server asked for a pause, of which ${waitMs} ms are left`;
        const details = { sent: false, retryable: true, retryAfterMs: waitMs };
        throw new MillraceError('RATE_LIMITED', summary, details);
      }
      if (waitMs > 0) return timer(clampDelay(waitMs)).pipe(switchMap(again));
      return limiter.turn$.pipe(switchMap(() => (heldUntil > Date.now() ? again() : of(0))));
    });

  function hold({ code, retryAfterMs = 0 }: MillraceError): void {
    if (code === 'RATE_LIMITED') heldUntil = Math.max(heldUntil, Date.now() + retryAfterMs);
  }

  return (attempt$, maxWaitMs) =>
    slot$.pipe(
      switchMap(() => turn(maxWaitMs)),
      switchMap(() => attempt$.pipe(tap({ error: hold }))),
      take(1),
    );
}
