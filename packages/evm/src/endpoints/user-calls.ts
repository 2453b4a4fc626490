// `request()` and `subscribe()`, on whichever endpoint is best.
import { task } from '@millrace/chain/internal';
import {
  type Connection,
  MillraceError,
  type RequestOptions,
  retryBackoff,
  type Socket,
} from '@millrace/core';
import {
  catchError,
  distinctUntilChanged,
  filter,
  map,
  NEVER,
  type Observable,
  defer,
  switchMap,
  takeUntil,
  throwError,
} from 'rxjs';
import { prepareCall } from '../methods.js';
import { noteFailure, unlessDown } from './ask.js';
import type { Request } from './endpoint.js';
import { hasRested, isHealthy, type Member } from './health.js';
import type { Pool } from './pool.js';
import type { Message } from './server-error.js';
import { createSubscriptions, type Subscribe } from './subscriptions.js';

/** Resource not found or unavailable, and an internal error. Another node may do better. */
const NODE_FAULTS: unknown[] = [-32001, -32002, -32603];

function isNodeFault({ code, status = 0, serverCode, message }: MillraceError): boolean {
  const isFault = status >= 500 || (NODE_FAULTS.includes(serverCode) && !/revert/i.test(message));
  return code === 'RATE_LIMITED' || (code === 'SERVER_ERROR' && isFault);
}

/** Without a chain stream nothing else would bring an endpoint back, so it is tried beside a request. */
function reviveRested(pool: Pool): void {
  if (pool.monitors) return;
  for (const member of pool.members.filter(hasRested)) {
    // Its rest starts again, so that the next request does not try it too.
    member.demotedAt = Date.now();
    unlessDown(pool, member, member.request('eth_blockNumber')).subscribe({
      next: () => pool.restore(member),
      error: () => undefined,
    });
  }
}

/** A write goes to another endpoint only if it never left for the first. */
export function requestAnywhere<T>(
  pool: Pool,
  method: string,
  params: readonly unknown[] | undefined,
  options: RequestOptions<T> = {},
): Observable<T> {
  const [only] = pool.members as [Member];
  if (pool.members.length === 1) return only.request(method, params, options);
  const isRead = prepareCall(method, params).repeatable;
  const { repeatable = isRead, timeoutMs = pool.options.requestTimeoutMs ?? 30_000 } = options;

  function tryEach(deadline: number): Observable<T> {
    return task(async (wait) => {
      const errors: MillraceError[] = [];
      for (const member of pool.ranking()) {
        const remaining = { ...options, timeoutMs: Math.max(1, deadline - Date.now()) };
        try {
          return await wait(unlessDown(pool, member, member.request(method, params, remaining)));
        } catch (cause) {
          const error = cause as MillraceError;
          const isUnreachable = member.linkError && (error.sent === false || repeatable);
          const isOver = error.code === 'TIMEOUT' || error.code === 'CLOSED';
          if (isOver || isNodeFault(error)) noteFailure(pool, member, error);
          if (isOver || !(isUnreachable || (repeatable && isNodeFault(error)))) throw error;
          errors.push(error);
        }
      }
      const best =
        errors.find(isNodeFault) ?? errors.find(({ retryable }) => retryable) ?? errors[0];
      throw best as MillraceError;
    });
  }

  return defer(() => {
    reviveRested(pool);
    const deadline = Date.now() + timeoutMs;
    function shouldRetry(error: Error): boolean {
      const { code, retryable } = error as MillraceError;
      if (code !== 'CONNECT_FAILED' || !retryable) return false;
      if (Date.now() < deadline) return true;
      const details = { cause: error, retryable, sent: repeatable ? undefined : false };
      throw new MillraceError(
        'TIMEOUT',
        `${method} reached no endpoint in ${timeoutMs} ms`,
        details,
      );
    }
    const backoff = { initialDelayMs: 50, maxDelayMs: Math.min(1000, timeoutMs / 4), shouldRetry };
    return tryEach(deadline).pipe(retryBackoff(backoff));
  });
}

function needsSocket(): MillraceError {
  return new MillraceError('UNSUPPORTED', 'subscribe() needs a socket, and every url is HTTP', {
    hint: 'Add a wss:// URL, or use blocks$, txs$ or logs(), which work over HTTP.',
  });
}

/** The node's own pushes. A stream stays on its socket while that is healthy, as each move is a gap. */
export function createSubscribeAnywhere(pool: Pool): Subscribe {
  const requestOn = new WeakMap<Connection<Message>, Request>();
  const canPush = (member: Member): boolean => !member.isHttp() && !member.hasFailed;

  function connectionsOf(member: Member): Observable<Connection<Message>> {
    return member.socket.connections$.pipe(
      filter((connection) => {
        requestOn.set(connection, member.request);
        return !member.isHttp();
      }),
      // The pool has heard of the failure, and its new ranking leads elsewhere or to the error.
      catchError(() => NEVER),
    );
  }

  function noSocket(): MillraceError {
    const failed = pool.members.findLast((member) => member.hasFailed && !member.isHttp());
    return failed?.linkError ?? needsSocket();
  }

  const connections$ = defer(() => {
    // Each new stream gives the endpoints that had failed another chance.
    if (!pool.members.some(canPush)) pool.forgetFailures();
    return pool.ranking$;
  }).pipe(
    map((ranked) => ranked.find(canPush)),
    distinctUntilChanged(
      (held, best) => held === best || (!!held && canPush(held) && isHealthy(held)),
    ),
    switchMap((member) => (member ? connectionsOf(member) : throwError(noSocket))),
    takeUntil(pool.closed$),
  );

  const { notify, redact } = pool;
  const socket: Socket<Message> = {
    ...(pool.members[0] as Member).socket,
    connections$,
    notify,
    redact,
  };
  return createSubscriptions(
    socket,
    pool.options,
    (connection) => requestOn.get(connection) as Request,
  );
}
