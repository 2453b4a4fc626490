// Runs a piece of the engine's work against one endpoint, and reads meaning into that node's errors.
import { task, type Wait } from '@millrace/chain/internal';
import { MillraceError, type RequestOptions } from '@millrace/core';
import { filter, map, type Observable, race } from 'rxjs';
import type { PoolMember } from './health.js';
import type { Pool } from './pool.js';
import { asRetryable, METHOD_NOT_FOUND } from './server-error.js';

const UNKNOWN_BLOCK = /unknown block|(block|header).{0,80}not (found|available)|beyond.{0,20}head/i;
/** Tested before `PRUNED`, as a range limit may also say "not available" or name an archive node. */
const RANGE_LIMIT = /^(?!.*(prun|beyond|head)).*\branges?\b.*\d/i;
const NULL_ROUND = /null round/i;
const PRUNED = /prun|histor\w+ .{0,20}(un|not )available|archive (node|request|data)/i;
/** A balancer may send the next call to a node that keeps more, so pruning is retried this long. */
const PRUNED_PATIENCE_MS = 2000;
/** Pruning that shows again after this long gets a new `PRUNED_PATIENCE_MS` of retries. */
const PRUNED_MEMORY_MS = 10 * PRUNED_PATIENCE_MS;

/** One endpoint, as a piece of work sees it. A function named `…On(node)` asks only that one. */
export interface Node {
  readonly pool: Pool;
  readonly member: PoolMember;
  /** Awaits an Observable. Once the work is cancelled, the promise never settles. */
  readonly wait: Wait;
  /** Gives `null` for a block that the node lacks. Its errors are retryable where that may help. */
  readonly call: <T>(
    method: string,
    params: readonly unknown[],
    options?: RequestOptions<T>,
  ) => Promise<T | null>;
}

/** Calls that must all go to the same node. It gives `null` if that node lacks the data, for now. */
export type NodeWork<T> = (node: Node) => Promise<T | null>;

/** Fails a call at once while its endpoint is reconnecting, if there are others to turn to. */
export function unlessDown<T>(
  pool: Pool,
  member: PoolMember,
  reply$: Observable<T>,
): Observable<T> {
  if (pool.members.length === 1) return reply$;
  const down$ = member.socket.status$.pipe(
    filter((status) => status.state === 'reconnecting'),
    map(({ error }) => {
      const details = { cause: error, sent: false, retryable: true };
      throw new MillraceError('CONNECT_FAILED', error.message, details);
    }),
  );
  return race(down$, reply$);
}

/** Remembers that the node has pruned `what`, which is at this height, and gives the error to throw. */
export function prunedError({ member }: Node, height: number, what: string): MillraceError {
  const { traits } = member;
  traits.historyFrom = Math.max(traits.historyFrom, height + 1);
  if (Date.now() - traits.prunedAt > PRUNED_MEMORY_MS) traits.prunedAt = Date.now();
  return new MillraceError('GAP', `${member.host()} no longer has ${what}`, {
    retryable: Date.now() - traits.prunedAt < PRUNED_PATIENCE_MS,
    data: { from: height },
    hint: 'Add an endpoint that keeps this history to `url`, or start from a later block.',
  });
}

/** Learns what a failed call shows of the node. Throws unless it only says that a block is absent. */
function nullIfBlockIsAbsent(
  node: Node,
  method: string,
  error: MillraceError,
  height?: number,
): null {
  const { traits } = node.member;
  const words = error.serverMessage ?? '';
  if (error.serverCode === METHOD_NOT_FOUND) traits.lackedMethods.add(method);
  if (method === 'eth_getLogs' && RANGE_LIMIT.test(words)) throw asRetryable(error);
  if (height !== undefined && PRUNED.test(words)) {
    throw prunedError(node, height, `block ${height} in full (${words})`);
  }
  if (NULL_ROUND.test(words)) {
    traits.skipsHeights = true;
    return null;
  }
  if (UNKNOWN_BLOCK.test(words)) return null;
  throw asRetryable(error);
}

/** Runs work on one endpoint. `height` is the lowest block that the work is about. */
export function runOn<T>(
  pool: Pool,
  member: PoolMember,
  work: NodeWork<T>,
  height?: number,
): Observable<T | null> {
  return task((wait) => {
    const node: Node = { pool, member, wait, call };

    async function call<R>(
      method: string,
      params: readonly unknown[],
      options?: RequestOptions<R>,
    ): Promise<R | null> {
      try {
        return await wait(unlessDown(pool, member, member.request(method, params, options)));
      } catch (error) {
        return nullIfBlockIsAbsent(node, method, error as MillraceError, height);
      }
    }
    return work(node);
  });
}
