// One attempt at a call: its timeout, its abort, and whether its failure may be retried.
import { MillraceError } from '@millrace/core';
import { asMillraceError, clampDelay, createRedactor, resolve } from '@millrace/core/provider';
import {
  catchError,
  combineLatest,
  finalize,
  map,
  type Observable,
  switchMap,
  throwError,
  timeout,
} from 'rxjs';
import type { Call } from './call.js';
import { chooseFetch } from './choose-fetch.js';
import { type HeaderMap, toHeaders } from './credentials.js';
import { exchange, type Progress } from './exchange.js';
import { addDetails, markUnrepeatable } from './failures.js';
import { fetchWithoutTimeouts, PLATFORM_TIMEOUT_MS } from './fetch-without-timeouts.js';
import type { HttpOptions } from './options.js';
import type { CallPolicy } from './policy.js';
import { interpretReply, type Reply } from './reply.js';

/**
 * Makes one attempt, to be subscribed to once. It calls `forbidRetry` just before a failure that
 * must not be retried, whatever the user's `shouldRetry` says.
 */
export type Attempt = <T>(
  call: Call,
  policy: CallPolicy<T>,
  forbidRetry: () => void,
) => Observable<Reply<T>>;

/** Checks fixed headers and credentials at once, and resolves them anew for each subscriber. */
function resolveClientHeaders({ headers, auth }: HttpOptions): Observable<HeaderMap> {
  if (typeof headers !== 'function') toHeaders(headers);
  if (typeof auth !== 'function') toHeaders({}, auth);
  return combineLatest([resolve(headers), resolve(auth)]).pipe(
    map(([currentHeaders, currentAuth]) => toHeaders(currentHeaders, currentAuth)),
    catchError((error: unknown) => {
      const summary = 'Cannot prepare the request';
      throw asMillraceError(error, 'CONNECT_FAILED', summary, { retryable: true });
    }),
  );
}

/** Whether some of the body came during the second half of the time that was allowed. */
function isStillReceiving({ lastChunkAt }: Progress, timeoutMs: number): boolean {
  return lastChunkAt !== undefined && Date.now() - lastChunkAt <= timeoutMs / 2;
}

/**
 * Whether the user's request left this process. An error's own `sent` is only about the hop that
 * failed, and after a redirect the request has left whatever became of the later hop.
 */
function wasSent(error: MillraceError, { sentCalls }: Progress): boolean {
  if (sentCalls.length === 1) return error.sent !== false;
  return sentCalls.length > 1;
}

/** Whether the server may have carried out a call that ended in this error. */
function mayHaveHappened(call: Call, error: MillraceError, { sentCalls }: Progress): boolean {
  // A server that has carried out a write may redirect to its result, which is fetched by `GET`.
  const wasRedirectedToResult = sentCalls.some(({ method }) => method !== call.method);
  // A rate limit is the one answer which shows that the server did nothing.
  return wasRedirectedToResult || (error.sent !== false && error.code !== 'RATE_LIMITED');
}

export function createAttempt(options: HttpOptions): Attempt {
  const { cookies, trace, secrets = [] } = options;
  const usualFetch = chooseFetch(options);
  const usesPlatformFetch = !options.fetch && !options.agent && !options.tls;
  const clientHeaders$ = resolveClientHeaders(options);

  return (call, policy, forbidRetry) => {
    const { timeoutMs } = policy;
    const outlastsPlatform = usesPlatformFetch && timeoutMs > PLATFORM_TIMEOUT_MS;
    const fetch = outlastsPlatform ? fetchWithoutTimeouts : usualFetch;
    const controller = new AbortController();
    const progress: Progress = { sentCalls: [] };
    // A redactor holds only so many secrets, so a shared one could forget this attempt's keys.
    const redactor = createRedactor();
    redactor.add(...secrets, ...call.bodySecrets);
    const context = {
      fetch,
      cookies,
      trace,
      policy,
      redactor,
      progress,
      signal: controller.signal,
    };

    function timedOut(): MillraceError {
      const { host } = call.url;
      const details = { status: progress.status, retryable: true };
      if (!isStillReceiving(progress, timeoutMs)) {
        const summary = `No whole reply from ${host} in ${timeoutMs} ms`;
        return new MillraceError('TIMEOUT', summary, details);
      }
      // Another attempt would run out of time in the same way.
      forbidRetry();
      return new MillraceError('TIMEOUT', `${host} was still sending after ${timeoutMs} ms`, {
        ...details,
        hint: 'The reply may be endless. If it is only long, raise `timeoutMs`.',
      });
    }

    function fail(cause: unknown): never {
      const error = asMillraceError(cause, 'INVALID_ARGUMENT', 'A callback threw');
      addDetails(error, { sent: wasSent(error, progress) });
      if (!call.repeatable && mayHaveHappened(call, error, progress)) {
        markUnrepeatable(error);
        forbidRetry();
      }
      throw redactor.redact(error);
    }

    return clientHeaders$.pipe(
      switchMap((clientHeaders) => exchange(call, { ...context, clientHeaders })),
      timeout({ first: clampDelay(timeoutMs), with: () => throwError(timedOut) }),
      map((raw) => interpretReply(raw, policy)),
      catchError(fail),
      finalize(() => {
        if (!progress.isFinished) controller.abort();
      }),
    );
  };
}
