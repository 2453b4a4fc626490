import {
  catchError,
  defer,
  fromEvent,
  NEVER,
  type Observable,
  of,
  switchMap,
  take,
  tap,
  throwError,
  timeout,
} from 'rxjs';
import type { Status } from '../client.js';
import { asMillraceError, MillraceError } from '../errors.js';
import { retryBackoff } from '../operators/retry-backoff.js';
import type { Redactor } from '../redactor.js';
import { clampDelay } from '../timers.js';
import type { Connection } from './connection.js';
import { createFailover } from './failover.js';
import type { SocketOptions } from './options.js';
import { resolveTargets } from './target.js';
import type { Target } from './transport.js';

/** A server that overruns a limit on this many connections in a row will go on doing so. */
const MAX_OVERRUNS = 3;

const online$ = /* @__PURE__ */ defer(() =>
  'ononline' in globalThis ? fromEvent(globalThis, 'online') : NEVER,
);

/** Keeps a connection up: emits each one in turn, and errors only when nothing can heal it. */
export function keepConnected<T>(
  options: SocketOptions<T>,
  redactor: Redactor,
  dial: (target: Target, reconnects: number) => Observable<Connection<T>>,
  setStatus: (status: Status) => void,
): Observable<Connection<T>> {
  const { connectTimeoutMs = 10_000, beforeConnect$ = of(0), retry = {} } = options;
  const targets$ = resolveTargets(options);
  // Refuses bad retry options when the client is created, not when it is first used.
  retryBackoff(retry);

  return defer(() => {
    const failover = createFailover();
    let attempt = 1;
    let opened = 0;
    let host = 'the server';
    let overruns = 0;

    const timedOut = (): MillraceError =>
      new MillraceError('TIMEOUT', `No connection to ${host} in ${connectTimeoutMs} ms`, {
        retryable: true,
      });

    const attempt$ = targets$.pipe(
      switchMap((targets) => {
        const target = failover.pick(targets);
        host = target.url.host;
        redactor.learn(target.url, target.headers);
        return dial(target, opened);
      }),
      timeout({ first: clampDelay(connectTimeoutMs), with: () => throwError(timedOut) }),
    );

    function canHeal(error: MillraceError, count: number): boolean {
      overruns = error.code === 'LIMIT_EXCEEDED' ? (count === 1 ? 1 : overruns + 1) : 0;
      if (error.retryable) return overruns < MAX_OVERRUNS;
      // A 404 from a server that has worked is more likely a deployment than a typo.
      if (opened && error.status && error.code === 'CONNECT_FAILED') return true;
      // One endpoint's refusal says nothing about the others.
      return failover.countRefusal();
    }

    return defer(() => {
      setStatus({ state: 'connecting', attempt });
      return beforeConnect$;
    }).pipe(
      take(1),
      switchMap(() => attempt$),
      tap(() => {
        opened++;
        setStatus({ state: 'open', host });
      }),
      catchError((cause: unknown) => {
        const failure = asMillraceError(cause, 'CONNECT_FAILED', 'Cannot prepare the connection', {
          retryable: true,
        });
        const error = options.reviseError?.(failure) ?? failure;
        failover.advance();
        if (error.retryable) failover.forgetRefusals();
        throw redactor.redact(error);
      }),
      retryBackoff({
        ...retry,
        wake$: online$,
        shouldRetry:
          retry.shouldRetry ?? ((error, count) => canHeal(error as MillraceError, count)),
        onRetry(event) {
          attempt = event.attempt + 1;
          setStatus({ state: 'reconnecting', ...event, error: event.error as MillraceError });
        },
      }),
    );
  });
}
