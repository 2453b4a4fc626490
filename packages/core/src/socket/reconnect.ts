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
import { createFailover, type Failover } from './failover.js';
import type { SocketOptions } from './options.js';
import { resolveTargets } from './target.js';
import type { Target } from './transport.js';

/**
 * An overrun is a connection that ended with `LIMIT_EXCEEDED`, as after a frame that was too large.
 * A server that causes this many in a row will go on doing so.
 */
const MAX_OVERRUNS = 3;

/** Emits when a browser says that the network is back. */
const online$ = /* @__PURE__ */ defer(() =>
  'ononline' in globalThis ? fromEvent(globalThis, 'online') : NEVER,
);

/** What has happened since a socket got its first subscriber. */
interface History {
  /** The number of the current attempt, among those since the last stable connection. */
  attempt: number;
  /** How many connections have become ready. */
  opened: number;
  /** The host of the latest attempt. */
  host: string;
  readonly failover: Failover;
}

/** Keeps a connection up: emits each one in turn, and errors only when nothing can heal it. */
export function keepConnected<T>(
  options: SocketOptions<T>,
  redactor: Redactor,
  connect: (target: Target, reconnects: number) => Observable<Connection<T>>,
  setStatus: (status: Status) => void,
): Observable<Connection<T>> {
  const { connectTimeoutMs = 10_000, beforeConnect$ = of(undefined), retry = {} } = options;
  const targets$ = resolveTargets(options);
  // This call refuses bad retry options when the client is created, not when it is first used.
  retryBackoff(retry);

  function connectToNextUrl(history: History): Observable<Connection<T>> {
    const timedOut = (): MillraceError => connectTimedOut(history.host, connectTimeoutMs);
    return targets$.pipe(
      switchMap((targets) => {
        const target = history.failover.pick(targets);
        history.host = target.url.host;
        redactor.learn(target.url, target.headers);
        return connect(target, history.opened);
      }),
      timeout({ first: clampDelay(connectTimeoutMs), with: () => throwError(timedOut) }),
    );
  }

  function attemptOnce(history: History): Observable<Connection<T>> {
    const turn$ = defer(() => {
      setStatus({ state: 'connecting', attempt: history.attempt });
      return beforeConnect$;
    });
    return turn$.pipe(
      take(1),
      switchMap(() => connectToNextUrl(history)),
      tap(() => {
        history.opened++;
        setStatus({ state: 'open', host: history.host });
      }),
      catchError((cause: unknown) => {
        const failure = asMillraceError(cause, 'CONNECT_FAILED', 'Cannot prepare the connection', {
          retryable: true,
        });
        const error = options.reviseError?.(failure) ?? failure;
        history.failover.advance();
        throw redactor.redact(error);
      }),
    );
  }

  return defer(() => {
    const history: History = {
      attempt: 1,
      opened: 0,
      host: 'the server',
      failover: createFailover(),
    };
    return attemptOnce(history).pipe(
      retryBackoff({
        ...retry,
        wake$: online$,
        shouldRetry: retry.shouldRetry ?? defaultShouldRetry(history),
        onRetry(event) {
          history.attempt = event.attempt + 1;
          setStatus({ state: 'reconnecting', ...event, error: event.error as MillraceError });
        },
      }),
    );
  });
}

/** Makes the retry policy of a socket whose user has given none. It must see every failure. */
function defaultShouldRetry(
  history: Readonly<History>,
): (error: Error, attempt: number) => boolean {
  let overrunsInARow = 0;

  return (error, attempt) => {
    const { code, retryable, status } = error as MillraceError;
    // The backoff counts from 1 again after a connection that lasted.
    const wasStable = attempt === 1;
    if (code !== 'LIMIT_EXCEEDED') overrunsInARow = 0;
    else if (wasStable) overrunsInARow = 1;
    else overrunsInARow++;

    if (retryable) {
      history.failover.forgetRefusals();
      return overrunsInARow < MAX_OVERRUNS;
    }
    // A 404 from a server that has worked is more likely a deployment than a typo.
    if (history.opened > 0 && status && code === 'CONNECT_FAILED') return true;
    // One endpoint's refusal says nothing about the others, so each URL gets a try.
    const hasUntriedUrl = history.failover.countRefusal();
    return hasUntriedUrl;
  };
}

function connectTimedOut(host: string, timeoutMs: number): MillraceError {
  const summary = `No connection to ${host} in ${timeoutMs} ms`;
  return new MillraceError('TIMEOUT', summary, { retryable: true });
}
