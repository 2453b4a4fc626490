import { type MillraceError, retryBackoff, type RetryBackoffOptions } from '@millrace/core';
import { clampDelay, requireAtLeast } from '@millrace/core/provider';
import { defer, EMPTY, mergeMap, type Observable, of, switchMap, timer } from 'rxjs';
import type { Call } from './call.js';
import type { Handling, Reply } from './judge.js';
import type { HttpResponse } from './options.js';
import { pacedLoop } from './paced-loop.js';
import type { Send } from './sender.js';
import { invalid } from './url.js';

export interface PollOptions {
  /** From one reply to the next request. Default 60,000. */
  readonly intervalMs?: number | undefined;
  /** The wait that a reply asks for, if longer. Default: its `X-Poll-Interval` in seconds. */
  readonly askedWaitMs?: ((headers: HttpResponse['headers']) => number) | undefined;
  /** Told of each failure that will be retried. */
  readonly onRetry?:
    ((event: { error: MillraceError; attempt: number; delayMs: number }) => void) | undefined;
}

const pollInterval = (headers: HttpResponse['headers']): number =>
  Number(headers['x-poll-interval']) * 1000;

function conditional(call: Call, known: Reply | undefined): Call {
  const { etag, 'last-modified': modified } = known?.headers ?? {};
  if (etag) return { ...call, headers: { ...call.headers, 'if-none-match': etag } };
  return modified ? { ...call, headers: { ...call.headers, 'if-modified-since': modified } } : call;
}

const isSame = (a: Reply, b: Reply): boolean =>
  a.status === b.status &&
  a.bytes.length === b.bytes.length &&
  a.bytes.every((byte, index) => byte === b.bytes[index]);

export function poll<T>(
  send: Send,
  call: Call,
  given: Handling<T>,
  { intervalMs = 60_000, askedWaitMs = pollInterval, onRetry }: PollOptions,
): Observable<HttpResponse<T>> {
  requireAtLeast(1, { intervalMs });
  if (!call.repeatable) {
    throw invalid(`Polling would repeat a ${call.method}`, 'Set `repeatable` if that is safe.');
  }
  // A stream heals for as long as it takes, so retrying happens here, under the core's defaults.
  const handling = { ...given, retry: { maxRetries: 0 }, interim: [304] };
  const backoff = { ...given.retry, onRetry: onRetry as RetryBackoffOptions['onRetry'] };

  return defer(() => {
    let known: Reply<T> | undefined;
    let waitMs = 0;
    const ask = (): Observable<Reply<T>> =>
      send(conditional(call, known), handling).pipe(retryBackoff(backoff));
    const step = (): Observable<HttpResponse<T>> =>
      (waitMs ? timer(clampDelay(waitMs)) : of(0)).pipe(
        switchMap(ask),
        mergeMap((reply) => {
          waitMs = Math.max(intervalMs, askedWaitMs(reply.headers) || 0);
          if (reply.status === 304) return EMPTY;
          const isNews = !known || !isSame(known, reply);
          known = reply;
          return isNews ? of(reply.response) : EMPTY;
        }),
      );
    return pacedLoop(step, () => true);
  });
}
