// Watches a resource with conditional requests, and emits it whenever it has changed.
import { type MillraceError, retryBackoff, type RetryBackoffOptions } from '@millrace/core';
import { clampDelay, requireAtLeast } from '@millrace/core/provider';
import { defer, EMPTY, mergeMap, type Observable, of, switchMap, timer } from 'rxjs';
import type { Call } from './call.js';
import { invalidInput } from './failures.js';
import type { HttpResponse } from './options.js';
import { pacedLoop } from './paced-loop.js';
import type { CallPolicy } from './policy.js';
import type { Reply } from './reply.js';
import type { Send } from './sender.js';

export interface PollOptions {
  /** From one reply to the next request. Default 60,000. */
  readonly intervalMs?: number | undefined;
  /** The wait that a reply asks for, if longer. Default: its `X-Poll-Interval` in seconds. */
  readonly askedWaitMs?: ((headers: HttpResponse['headers']) => number) | undefined;
  /** Told of each failure that will be retried. */
  readonly onRetry?:
    ((event: { error: MillraceError; attempt: number; delayMs: number }) => void) | undefined;
}

const NOT_MODIFIED = 304;

function pollIntervalHeaderMs(headers: HttpResponse['headers']): number {
  return Number(headers['x-poll-interval']) * 1000;
}

/** The header that lets the server answer 304 if nothing has changed since `latest`. */
function conditionalHeader(latest: Reply | undefined): Record<string, string> {
  const { etag, 'last-modified': lastModified } = latest?.headers ?? {};
  if (etag) return { 'if-none-match': etag };
  if (lastModified) return { 'if-modified-since': lastModified };
  return {};
}

function isSameReply(before: Reply, after: Reply): boolean {
  return (
    before.status === after.status &&
    before.bytes.length === after.bytes.length &&
    before.bytes.every((byte, index) => byte === after.bytes[index])
  );
}

export function poll<T>(
  send: Send,
  call: Call,
  given: CallPolicy<T>,
  { intervalMs = 60_000, askedWaitMs = pollIntervalHeaderMs, onRetry }: PollOptions,
): Observable<HttpResponse<T>> {
  requireAtLeast(1, { intervalMs });
  if (!call.repeatable) {
    const hint = 'Set `repeatable` if that is safe.';
    throw invalidInput(`Polling would repeat a ${call.method}`, hint);
  }
  // `send` would give up after a few retries, but a poll retries for ever by default. So the retries
  // of `send` are turned off, and `ask` makes its own.
  const policy = { ...given, retry: { maxRetries: 0 }, noResultStatuses: [NOT_MODIFIED] };
  const backoff = { ...given.retry, onRetry: onRetry as RetryBackoffOptions['onRetry'] };

  return defer(() => {
    let latest: Reply<T> | undefined;
    let waitMs = 0;

    function ask(): Observable<Reply<T>> {
      const headers = { ...call.headers, ...conditionalHeader(latest) };
      return send({ ...call, headers }, policy).pipe(retryBackoff(backoff));
    }

    function emitIfChanged(reply: Reply<T>): Observable<HttpResponse<T>> {
      // The asked wait is NaN when the reply names none.
      waitMs = Math.max(intervalMs, askedWaitMs(reply.headers) || 0);
      if (reply.status === NOT_MODIFIED) return EMPTY;
      const hasChanged = !latest || !isSameReply(latest, reply);
      latest = reply;
      return hasChanged ? of(reply.response) : EMPTY;
    }

    function pollOnce(): Observable<HttpResponse<T>> {
      const due$ = waitMs > 0 ? timer(clampDelay(waitMs)) : of(0);
      return due$.pipe(switchMap(ask), mergeMap(emitIfChanged));
    }

    return pacedLoop(pollOnce, () => true);
  });
}
