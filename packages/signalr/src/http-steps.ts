// The steps over HTTP that follow a negotiation: `/start`, `/ping` and `/abort`.
import type { MillraceError, Notice } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { catchError, EMPTY, filter, type Observable, switchMap, take } from 'rxjs';
import { connectionError, type HubFrame } from './frames.js';
import { failStep, type Negotiation } from './negotiate.js';

/** This is short, since a process that has closed its client waits for the abort before it exits. */
const ABORT_TIMEOUT_MS = 1000;

const startedCodec = /* @__PURE__ */ c.object<{ Response: 'started' }>('start', {
  Response: /* @__PURE__ */ c.literal('started'),
});

/** Waits for the server to say that it is ready, then confirms over HTTP. */
export function start(
  frames$: Observable<HubFrame>,
  { endpoint, query }: Negotiation,
  skipStart: boolean | undefined,
): Observable<unknown> {
  const ready$ = frames$.pipe(
    filter((frame) => {
      if (frame.kind !== 'batch') return false;
      if (frame.error) throw connectionError(frame.error);
      return frame.isReady;
    }),
    take(1),
  );
  if (skipStart) return ready$;
  const confirm = (): Observable<unknown> =>
    endpoint.http
      .request({ ...endpoint.requestFor('start', query), codec: startedCodec })
      .pipe(catchError((error: unknown) => failStep('start', error)));
  return ready$.pipe(switchMap(confirm));
}

/** Keeps the web session's cookies from lapsing. A failure is only a notice: the socket goes on. */
export function keepPinging(
  { endpoint }: Negotiation,
  intervalMs: number,
  notify: (notice: Notice) => void,
): Observable<unknown> {
  if (intervalMs === Infinity) return EMPTY;
  const report = ({ message }: MillraceError): void =>
    notify({ type: 'info', stream: 'ping', message });
  // A failed ping is tried again when the next one would have been due.
  const retry = { maxRetries: Infinity, initialDelayMs: intervalMs, maxDelayMs: intervalMs };
  const request = { ...endpoint.requestFor('ping'), retry };
  return endpoint.http.poll(request, { intervalMs, onRetry: ({ error }) => report(error) }).pipe(
    catchError((error: MillraceError) => {
      report(error);
      return EMPTY;
    }),
  );
}

/** Ends the session. A failure is ignored, since the server's disconnect timeout ends it anyway. */
export function abort({ endpoint, query }: Negotiation): Observable<unknown> {
  return endpoint.http
    .request({
      ...endpoint.requestFor('abort', query),
      method: 'POST',
      timeoutMs: ABORT_TIMEOUT_MS,
    })
    .pipe(catchError(() => EMPTY));
}
