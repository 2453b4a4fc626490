import {
  createRequestMux,
  MillraceError,
  type RequestLimits,
  retryBackoff,
  type Socket,
} from '@millrace/core';
import { isObject } from '@millrace/core/codecs';
import { defer, Observable, throwError } from 'rxjs';
import { type ApiCall, decodeReply, fitsSocket, withQuery } from './call.js';
import { isBusy, serverError } from './server-error.js';

const MAX_RATE_LIMIT_RETRIES = 3;

function toFrame(call: ApiCall, id: string): object {
  const { method, path, query, body } = call;
  // The frame has no query of its own: the parameters of a GET travel as its `body`.
  if (query.length > 0 && fitsSocket(call)) {
    return { id, method, path, body: Object.fromEntries(query) };
  }
  return { id, method, path: withQuery(path, query), body };
}

function readReply<T>(call: ApiCall<T>, reply: unknown): T {
  const { status, data } = reply as Record<string, unknown>;
  if (status === 'success') return decodeReply(call, data);
  if (status === 'error') throw serverError(`${call.name} failed`, data ?? reply);
  throw new MillraceError('DECODE_FAILED', `${call.name} got a reply of unknown status`, {
    field: 'status',
    data: reply,
  });
}

/**
 * Goes on with a call whose first attempt failed with `firstError`. It tries again after a rate limit,
 * for as long as the deadline allows, and passes any other error on.
 */
function retryRateLimits<T>(
  firstError: unknown,
  attempt: (timeoutMs: number) => Observable<T>,
  isRepeatable: boolean,
  deadline: number,
): Observable<T> {
  const msLeft = (): number => Math.max(1, Math.round(deadline - performance.now()));
  let isFirstAttempt = true;
  let rateLimitCount = 0;

  function nextAttempt(): Observable<T> {
    if (!isFirstAttempt) return attempt(msLeft());
    isFirstAttempt = false;
    // The first failure is replayed, so that the backoff judges it and waits as for any other.
    return throwError(() => firstError);
  }

  function shouldRetry(error: Error): boolean {
    if (!(error instanceof MillraceError) || error.code !== 'RATE_LIMITED') return false;
    if (msLeft() <= (error.retryAfterMs ?? 1)) return false;
    // A call that was turned away unread can be sent again whatever it does.
    if (isBusy(error)) return true;
    rateLimitCount++;
    return isRepeatable && rateLimitCount <= MAX_RATE_LIMIT_RETRIES;
  }

  return defer(nextAttempt).pipe(
    retryBackoff({ initialDelayMs: 50, maxDelayMs: 1000, shouldRetry }),
  );
}

/** Sends calls on the request socket, and backs off while Allium says that it is full. */
export function overSocket(
  socket: Socket,
  limits: RequestLimits,
): <T>(call: ApiCall<T>) => Observable<T> {
  const { requestTimeoutMs = 30_000, maxInFlight, maxQueuedRequests } = limits;
  const { request } = createRequestMux(socket, {
    requestTimeoutMs,
    maxInFlight,
    maxQueuedRequests,
    replyId: (message) => (isObject(message) ? message.id : undefined),
  });

  const send = <T>(call: ApiCall<T>, timeoutMs: number): Observable<T> =>
    request({
      name: call.name,
      repeatable: call.repeatable,
      timeoutMs,
      frame: (id) => toFrame(call, String(id)),
      read: (reply) => readReply(call, reply),
    });

  // Nearly every call succeeds at once, so the backoff is built only after a failure.
  return <T>(call: ApiCall<T>) =>
    new Observable<T>((subscriber) => {
      if (subscriber.closed) return undefined;
      const { timeoutMs = requestTimeoutMs } = call;
      const deadline = performance.now() + timeoutMs;
      return send(call, timeoutMs).subscribe({
        next: (reply) => subscriber.next(reply),
        complete: () => subscriber.complete(),
        error(error: unknown) {
          const attempt = (msLeft: number): Observable<T> => send(call, msLeft);
          const retried$ = retryRateLimits(
            socket.redact(error),
            attempt,
            call.repeatable,
            deadline,
          );
          retried$.subscribe(subscriber);
        },
      });
    });
}
