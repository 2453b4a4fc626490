import type { MillraceError, Notice } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { catchError, EMPTY, filter, type Observable, switchMap, take } from 'rxjs';
import { connectionError, type HubFrame } from './frames.js';
import { failStep, type Terms } from './negotiate.js';

/** Short, since a process that has closed its client waits for this before it exits. */
const ABORT_TIMEOUT_MS = 1000;

const started = /* @__PURE__ */ c.object<{ Response: 'started' }>('start', {
  Response: /* @__PURE__ */ c.literal('started'),
});

/** Waits for the server to say that it is ready, then confirms over HTTP. */
export function start(
  frames$: Observable<HubFrame>,
  { endpoint, query }: Terms,
  skipStart: boolean | undefined,
): Observable<unknown> {
  const ready$ = frames$.pipe(
    filter((frame) => {
      if (frame.kind === 'batch' && frame.error) throw connectionError(frame.error);
      return frame.kind === 'batch' && frame.isReady;
    }),
    take(1),
  );
  if (skipStart) return ready$;
  return ready$.pipe(
    switchMap(() =>
      endpoint.http
        .request({ ...endpoint.request('start', query), codec: started })
        .pipe(catchError((error: unknown) => failStep('start', error))),
    ),
  );
}

/** Keeps the web session's cookies from lapsing. The socket does not depend on it. */
export function keepPinging(
  { endpoint }: Terms,
  intervalMs: number,
  notify: (notice: Notice) => void,
): Observable<unknown> {
  if (intervalMs === Infinity) return EMPTY;
  const report = ({ message }: MillraceError): void =>
    notify({ type: 'info', stream: 'ping', message });
  const retry = { maxRetries: Infinity, initialDelayMs: intervalMs, maxDelayMs: intervalMs };
  return endpoint.http
    .poll({ ...endpoint.request('ping'), retry }, { intervalMs, onRetry: (e) => report(e.error) })
    .pipe(catchError((error: MillraceError) => (report(error), EMPTY)));
}

/** A courtesy: without it the server ends the session after its disconnect timeout. */
export function abort({ endpoint, query }: Terms): Observable<unknown> {
  return endpoint.http
    .request({ ...endpoint.request('abort', query), method: 'POST', timeoutMs: ABORT_TIMEOUT_MS })
    .pipe(catchError(() => EMPTY));
}
