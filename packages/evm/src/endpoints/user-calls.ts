// The user's own `request()` and `subscribe()`, on whichever endpoint is best. The engine's calls
// go through `ask.ts` instead.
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
  tap,
  throwError,
} from 'rxjs';
import { prepareCall } from '../methods.js';
import { noteFailure } from './ask.js';
import type { SendRequest } from './endpoint.js';
import { hasRested, isHealthy, type PoolMember } from './health.js';
import { unlessDown } from './node.js';
import type { Pool } from './pool.js';
import type { Message } from './server-error.js';
import { createSubscriptions, type Subscribe } from './subscriptions.js';

const DEFAULT_TIMEOUT_MS = 30_000;
/** Resource not found or unavailable, and an internal error. Another node may do better. */
const NODE_FAULTS: unknown[] = [-32001, -32002, -32603];

function isNodeFault({ code, status = 0, serverCode, message }: MillraceError): boolean {
  if (code === 'RATE_LIMITED') return true;
  if (code !== 'SERVER_ERROR') return false;
  return status >= 500 || (NODE_FAULTS.includes(serverCode) && !/revert/i.test(message));
}

/**
 * Tries each demoted endpoint that has rested, and restores it if it answers. The monitor does this
 * while a chain stream runs. Without one, it is done beside a request.
 */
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

/**
 * Sends a request to the best endpoint, and to the next if that one is down or at fault. A write
 * goes to another endpoint only if it never left for the first.
 */
export function requestAnywhere<T>(
  pool: Pool,
  method: string,
  params: readonly unknown[] | undefined,
  options: RequestOptions<T> = {},
): Observable<T> {
  const [only] = pool.members as [PoolMember];
  if (pool.members.length === 1) return only.request(method, params, options);
  const isRead = prepareCall(method, params).repeatable;
  const { repeatable = isRead, timeoutMs = pool.options.requestTimeoutMs ?? DEFAULT_TIMEOUT_MS } =
    options;

  function tryEach(deadline: number): Observable<T> {
    return task(async (wait) => {
      const errors: MillraceError[] = [];
      for (const member of pool.ranking()) {
        const remaining = { ...options, timeoutMs: Math.max(1, deadline - Date.now()) };
        try {
          return await wait(unlessDown(pool, member, member.request(method, params, remaining)));
        } catch (cause) {
          const error = cause as MillraceError;
          const isOver = error.code === 'TIMEOUT' || error.code === 'CLOSED';
          const isFault = isNodeFault(error);
          const isDown = member.linkError !== undefined;
          if (isOver || isFault) noteFailure(pool, member, error);
          const mayTryNext = repeatable ? isDown || isFault : isDown && error.sent === false;
          if (isOver || !mayTryNext) throw error;
          errors.push(error);
        }
      }
      const mostTelling =
        errors.find(isNodeFault) ?? errors.find(({ retryable }) => retryable) ?? errors[0];
      throw mostTelling as MillraceError;
    });
  }

  return defer(() => {
    reviveRested(pool);
    const deadline = Date.now() + timeoutMs;
    /** While every endpoint is down, the round is repeated until the request's time is up. */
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

/**
 * Subscribes on the best endpoint that has a socket. A stream stays on that socket while it is
 * healthy, even if a better one returns, because each move is a gap.
 */
export function createSubscribeAnywhere(pool: Pool): Subscribe {
  const requestOn = new WeakMap<Connection<Message>, SendRequest>();
  const canPush = (member: PoolMember): boolean => !member.isHttp() && !member.hasFailed;

  function connectionsOf(member: PoolMember): Observable<Connection<Message>> {
    return member.socket.connections$.pipe(
      tap((connection) => requestOn.set(connection, member.request)),
      filter(() => !member.isHttp()),
      // The pool hears of the failure too. Its new ranking leads to another endpoint or to `noSocket`.
      catchError(() => NEVER),
    );
  }

  function noSocket(): MillraceError {
    const failed = pool.members.findLast((member) => member.hasFailed && !member.isHttp());
    return failed?.linkError ?? needsSocket();
  }

  function shouldStay(current: PoolMember | undefined, best: PoolMember | undefined): boolean {
    if (current === best) return true;
    return current !== undefined && canPush(current) && isHealthy(current);
  }

  const connections$ = defer(() => {
    // Each new stream gives the endpoints that had failed another chance.
    if (!pool.members.some(canPush)) pool.forgetFailures();
    return pool.ranking$;
  }).pipe(
    map((ranked) => ranked.find(canPush)),
    distinctUntilChanged(shouldStay),
    switchMap((member) => (member ? connectionsOf(member) : throwError(noSocket))),
    takeUntil(pool.closed$),
  );

  const { notify, redact } = pool;
  // The multiplexer sees one socket, whose connections come from whichever endpoint is chosen.
  const socket: Socket<Message> = {
    ...(pool.members[0] as PoolMember).socket,
    connections$,
    notify,
    redact,
  };
  return createSubscriptions(
    socket,
    pool.options,
    (connection) => requestOn.get(connection) as SendRequest,
  );
}
