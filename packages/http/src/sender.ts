import { MillraceError, retryBackoff } from '@millrace/core';
import { probes } from '@millrace/core/internal';
import { asMillraceError, clampDelay, createRedactor, resolve } from '@millrace/core/provider';
import {
  catchError,
  combineLatest,
  defer,
  finalize,
  map,
  type Observable,
  switchMap,
  throwError,
  timeout,
} from 'rxjs';
import { chooseFetch } from './agent-fetch.js';
import type { Call } from './call.js';
import { type HeaderMap, toHeaders } from './credentials.js';
import { exchange, type Progress } from './exchange.js';
import { afterWrite, amend } from './failures.js';
import { type Handling, judge, type Reply } from './judge.js';
import type { HttpOptions } from './options.js';
import { createPacer } from './pacer.js';
import { patientFetch, PLATFORM_TIMEOUT_MS } from './patient-fetch.js';

/** Sends a call within the client's limits, with retries. Emits one reply. */
export type Send = <T>(call: Call, handling: Handling<T>) => Observable<Reply<T>>;

const DEFAULT_RETRIES = 3;

/** Checks what can be checked at once, and gives the client's headers for each attempt. */
function defaultHeaders({ headers, auth }: HttpOptions): Observable<HeaderMap> {
  toHeaders(typeof headers === 'function' ? {} : headers);
  if (typeof auth !== 'function') toHeaders({}, auth);
  return combineLatest([resolve(headers), resolve(auth)]).pipe(
    map((resolved) => toHeaders(...resolved)),
    catchError((error: unknown) => {
      const summary = 'Cannot prepare the request';
      throw asMillraceError(error, 'CONNECT_FAILED', summary, { retryable: true });
    }),
  );
}

/** A refusal for pace is the one answer which shows that a write was not carried out. */
const mayHaveHappened = ({ sent, code }: MillraceError): boolean =>
  sent !== false && code !== 'RATE_LIMITED';

export function createSender(options: HttpOptions): Send {
  const { cookies, trace, secrets = [] } = options;
  const fetch = chooseFetch(options);
  const usesPlatformFetch = !options.fetch && !options.agent && !options.tls;
  const defaults$ = defaultHeaders(options);
  const paced = createPacer(options);

  function attempt<T>(call: Call, policy: Handling<T>, spend: () => void): Observable<Reply<T>> {
    const controller = new AbortController();
    // One for each attempt, so that a busy client's other requests cannot crowd out its keys.
    const redactor = createRedactor();
    redactor.add(...secrets, ...call.bodySecrets);
    const progress: Progress = { sent: [] };
    const { sent } = progress;
    const { signal } = controller;
    const needsPatience = usesPlatformFetch && policy.timeoutMs > PLATFORM_TIMEOUT_MS;
    const context = {
      fetch: needsPatience ? patientFetch : fetch,
      cookies,
      trace,
      policy,
      redactor,
      signal,
      progress,
    };

    function timedOut(): MillraceError {
      const { host } = call.url;
      const { timeoutMs } = policy;
      const { status, lastChunkAt = -Infinity } = progress;
      const details = { status, retryable: true };
      if (Date.now() - lastChunkAt > timeoutMs / 2) {
        return new MillraceError(
          'TIMEOUT',
          `No whole reply from ${host} in ${timeoutMs} ms`,
          details,
        );
      }
      // Another try at once would run out of time in the same way.
      spend();
      return new MillraceError('TIMEOUT', `${host} was still sending after ${timeoutMs} ms`, {
        ...details,
        hint: 'The reply may be endless. If it is only long, raise `timeoutMs`.',
      });
    }

    return defaults$.pipe(
      switchMap((defaults) => exchange(call, { ...context, defaults })),
      timeout({ first: clampDelay(policy.timeoutMs), with: () => throwError(timedOut) }),
      map((raw) => judge(raw, policy)),
      catchError((cause: unknown) => {
        const error = asMillraceError(cause, 'INVALID_ARGUMENT', 'A callback threw');
        // What an error says of its own sending holds only if it is about our first hop.
        amend(error, { sent: sent.length > 1 || (sent.length > 0 && error.sent !== false) });
        const wasTaken = sent.some(({ method }) => method !== call.method);
        if (!call.repeatable && (wasTaken || mayHaveHappened(error))) {
          afterWrite(error);
          spend();
        }
        throw redactor.redact(error);
      }),
      finalize(() => {
        if (!progress.isOver) controller.abort();
      }),
    );
  }

  return (call, handling) =>
    defer(() => {
      const { retry, maxRetryAfterMs } = handling;
      const { maxRetries = DEFAULT_RETRIES, shouldRetry } = retry;
      let isSpent = false;
      const attempt$ = defer(() => {
        const reply$ = attempt(call, handling, () => (isSpent = true));
        return probes.current?.timeCall(reply$, () => [call.method, call.url.host]) ?? reply$;
      });
      return paced(attempt$, maxRetryAfterMs).pipe(
        retryBackoff({
          ...retry,
          maxRetries: Infinity,
          shouldRetry(error, count) {
            const { retryable, retryAfterMs = 0 } = error as MillraceError;
            if (isSpent || count > maxRetries || retryAfterMs > maxRetryAfterMs) return false;
            return shouldRetry?.(error, count) ?? retryable;
          },
        }),
      );
    });
}
