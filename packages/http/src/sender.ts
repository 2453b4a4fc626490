// Sends a call as a series of attempts, each of which waits its turn within the client's limits.
import { type MillraceError, retryBackoff } from '@millrace/core';
import { probes } from '@millrace/core/internal';
import { defer, type Observable } from 'rxjs';
import { createAttempt } from './attempt.js';
import type { Call } from './call.js';
import type { HttpOptions } from './options.js';
import type { CallPolicy, Policy } from './policy.js';
import type { Reply } from './reply.js';
import { createThrottle } from './throttle.js';

/** Sends a call within the client's limits, with retries. Emits one reply. */
export type Send = <T>(call: Call, policy: CallPolicy<T>) => Observable<Reply<T>>;

const DEFAULT_RETRIES = 3;

function allowsRetry(policy: Policy, error: MillraceError, failures: number): boolean {
  const { maxRetries = DEFAULT_RETRIES, shouldRetry } = policy.retry;
  const { retryable, retryAfterMs = 0 } = error;
  if (failures > maxRetries || retryAfterMs > policy.maxRetryAfterMs) return false;
  return shouldRetry?.(error, failures) ?? retryable;
}

export function createSender(options: HttpOptions): Send {
  const attempt = createAttempt(options);
  const throttle = createThrottle(options);

  return (call, policy) =>
    defer(() => {
      let isRetryForbidden = false;
      const attempt$ = defer(() => {
        const reply$ = attempt(call, policy, () => {
          isRetryForbidden = true;
        });
        return probes.current?.timeCall(reply$, () => [call.method, call.url.host]) ?? reply$;
      });
      return throttle(attempt$, policy.maxRetryAfterMs).pipe(
        retryBackoff({
          ...policy.retry,
          // The operator's own limit would wrap the last failure, which must be passed on as it is.
          maxRetries: Infinity,
          shouldRetry: (error, failures) =>
            !isRetryForbidden && allowsRetry(policy, error as MillraceError, failures),
        }),
      );
    });
}
