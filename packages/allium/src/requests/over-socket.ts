import {
  createRequestMux,
  MillraceError,
  type RequestLimits,
  retryBackoff,
  type Socket,
} from '@millrace/core';
import { isObject } from '@millrace/core/codecs';
import { defer, Observable, throwError } from 'rxjs';
import { type Call, decodeReply, fitsSocket, withQuery } from './call.js';
import { isBusy, serverError } from './server-error.js';

const MAX_RATE_LIMIT_RETRIES = 3;

function toFrame(call: Call, id: string): object {
  const { method, path, query, body } = call;
  return query.length && fitsSocket(call)
    ? { id, method, path, body: Object.fromEntries(query) }
    : { id, method, path: withQuery(path, query), body };
}

function readReply<T>(call: Call<T>, reply: unknown): T {
  const { status, data } = reply as Record<string, unknown>;
  if (status === 'success') return decodeReply(call, data);
  if (status === 'error') throw serverError(`${call.name} failed`, data ?? reply);
  throw new MillraceError('DECODE_FAILED', `${call.name} got a reply of unknown status`, {
    field: 'status',
    data: reply,
  });
}

/** Sends calls on the request socket, and backs off while Allium says that it is full. */
export function overSocket(
  socket: Socket,
  limits: RequestLimits,
): <T>(call: Call<T>) => Observable<T> {
  const { requestTimeoutMs = 30_000, maxInFlight, maxQueuedRequests } = limits;
  const { request } = createRequestMux(socket, {
    ...{ requestTimeoutMs, maxInFlight, maxQueuedRequests },
    replyId: (message) => (isObject(message) ? message.id : undefined),
  });

  const attempt$ = <T>(call: Call<T>, timeoutMs: number): Observable<T> =>
    request({
      name: call.name,
      repeatable: call.repeatable,
      timeoutMs,
      frame: (id) => toFrame(call, String(id)),
      read: (reply) => readReply(call, reply),
    });

  function recover$<T>(call: Call<T>, first: unknown, deadline: number): Observable<T> {
    const leftMs = (): number => Math.max(1, Math.round(deadline - performance.now()));
    let attempts = 0;
    let rateLimits = 0;

    const shouldRetry = (error: Error): boolean => {
      if (!(error instanceof MillraceError) || error.code !== 'RATE_LIMITED') return false;
      if (leftMs() <= (error.retryAfterMs ?? 1)) return false;
      return isBusy(error) || (call.repeatable && ++rateLimits <= MAX_RATE_LIMIT_RETRIES);
    };
    return defer(() => (attempts++ ? attempt$(call, leftMs()) : throwError(() => first))).pipe(
      retryBackoff({ initialDelayMs: 50, maxDelayMs: 1000, shouldRetry }),
    );
  }

  // Nearly every call succeeds at once, so the backoff is built only after a failure.
  return (call) =>
    new Observable((subscriber) => {
      if (subscriber.closed) return undefined;
      const { timeoutMs = requestTimeoutMs } = call;
      const deadline = performance.now() + timeoutMs;
      return attempt$(call, timeoutMs).subscribe({
        next: (reply) => subscriber.next(reply),
        complete: () => subscriber.complete(),
        error: (error: unknown) =>
          recover$(call, socket.redact(error), deadline).subscribe(subscriber),
      });
    });
}
