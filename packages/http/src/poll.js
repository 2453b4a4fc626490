import { requireAtLeast, retryBackoff } from '@millrace/core';
import { defer, EMPTY, mergeMap, of, switchMap, timer } from 'rxjs';
import { pacedLoop } from './paced-loop.js';
import { timerMs } from './policy.js';
import { invalid } from './url.js';
const pollInterval = (headers) => Number(headers['x-poll-interval']) * 1000;
function conditional(call, known) {
  const { etag, 'last-modified': modified } = known?.headers ?? {};
  if (etag) return { ...call, headers: { ...call.headers, 'if-none-match': etag } };
  return modified ? { ...call, headers: { ...call.headers, 'if-modified-since': modified } } : call;
}
const isSame = (a, b) =>
  a.status === b.status &&
  a.bytes.length === b.bytes.length &&
  a.bytes.every((byte, index) => byte === b.bytes[index]);
export function poll(
  send,
  call,
  given,
  { intervalMs = 60_000, askedWaitMs = pollInterval, onRetry },
) {
  requireAtLeast(1, { intervalMs });
  if (!call.repeatable) {
    throw invalid(`Polling would repeat a ${call.method}`, 'Set `repeatable` if that is safe.');
  }
  // A stream heals for as long as it takes, so retrying happens here, under the core's defaults.
  const handling = { ...given, retry: { maxRetries: 0 }, interim: [304] };
  const backoff = { ...given.retry, onRetry: onRetry };
  return defer(() => {
    let known;
    let waitMs = 0;
    const ask = () => send(conditional(call, known), handling).pipe(retryBackoff(backoff));
    const step = () =>
      (waitMs ? timer(timerMs(waitMs)) : of(0)).pipe(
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
