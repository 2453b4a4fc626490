import {
  createRequestMux,
  MillraceError,
  type RequestLimits,
  retryBackoff,
  type Socket,
} from '@millrace/core';
import { isObject } from '@millrace/core/codecs';
import { defer, type Observable } from 'rxjs';
import { type Call, fitsSocket } from './call.js';
import { isBusy, serverError } from './server-error.js';

const MAX_RATE_LIMIT_RETRIES = 3;

function toFrame(call: Call): object {
  const { method, path, query, body } = call;
  const search = query.toString();
  if (!search) return { method, path, body };
  return fitsSocket(call)
    ? { method, path, body: Object.fromEntries(query) }
    : { method, path: `${path}?${search}`, body };
}

function readReply(name: string, reply: unknown): unknown {
  const { status, data } = reply as Record<string, unknown>;
  if (status === 'success') return data;
  if (status === 'error') throw serverError(`${name} failed`, data ?? reply);
  throw new MillraceError('DECODE_FAILED', `${name} got a reply of unknown status`, {
    field: 'status',
    data: reply,
  });
}

/** Sends calls on the request socket, and backs off while Allium says that it is full. */
export function overSocket(
  socket: Socket,
  limits: RequestLimits,
): (call: Call) => Observable<unknown> {
  const { requestTimeoutMs = 30_000, maxInFlight, maxQueuedRequests } = limits;
  const { request } = createRequestMux(socket, {
    ...{ requestTimeoutMs, maxInFlight, maxQueuedRequests },
    replyId: (message) => (isObject(message) ? message.id : undefined),
  });

  return (call) =>
    defer(() => {
      const { name, repeatable, timeoutMs = requestTimeoutMs } = call;
      const deadline = performance.now() + timeoutMs;
      const leftMs = (): number => Math.max(1, Math.round(deadline - performance.now()));
      let rateLimits = 0;

      const shouldRetry = (error: Error): boolean => {
        if (!(error instanceof MillraceError) || error.code !== 'RATE_LIMITED') return false;
        if (leftMs() <= (error.retryAfterMs ?? 1)) return false;
        return isBusy(error) || (repeatable && ++rateLimits <= MAX_RATE_LIMIT_RETRIES);
      };
      return defer(() =>
        request({
          name,
          repeatable,
          timeoutMs: leftMs(),
          frame: (id) => ({ id: String(id), ...toFrame(call) }),
          read: (reply) => readReply(name, reply),
        }),
      ).pipe(retryBackoff({ initialDelayMs: 50, maxDelayMs: 1000, shouldRetry }));
    });
}
