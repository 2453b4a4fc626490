import { task, type Wait } from '@millrace/chain/internal';
import { MillraceError, type RequestOptions } from '@millrace/core';
import { defer, filter, finalize, map, type Observable, race } from 'rxjs';
import { isHealthy, type Member } from './health.js';
import type { Pool } from './pool.js';
import { asRetryable, METHOD_NOT_FOUND } from './server-error.js';

const UNKNOWN_BLOCK = /unknown block|(block|header).{0,80}not (found|available)|beyond.{0,20}head/i;
/** The refusal of a wide range may also say "not available", or recommend an archive node. */
const RANGE_LIMIT = /^(?!.*(prun|beyond|head)).*\branges?\b.*\d/i;
const NULL_ROUND = /null round/i;
const PRUNED = /prun|histor\w+ .{0,20}(un|not )available|archive (node|request|data)/i;
/** A balancer may send the next call to a node that keeps more, so pruning is not believed at once. */
const PRUNED_PATIENCE_MS = 2000;
const MAX_REFUSALS = 3;
/** Blocks this far below the head are history, which any healthy endpoint may serve. */
const HISTORY_DEPTH = 64;

/** One endpoint, as a piece of the engine's work sees it. */
export interface Node {
  readonly pool: Pool;
  readonly member: Member;
  readonly wait: Wait;
  /** Gives `null` for a block that the node lacks. Its errors are retryable where that may help. */
  readonly call: <T>(
    method: string,
    params: readonly unknown[],
    options?: RequestOptions<T>,
  ) => Promise<T | null>;
}

/** Gives `null` if this node lacks what is needed, for now. */
export type Work<T> = (node: Node) => Promise<T | null>;

/** With other endpoints to turn to, a call does not wait for this one to reconnect. */
export function unlessDown<T>(pool: Pool, member: Member, reply$: Observable<T>): Observable<T> {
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

/** The error for something at this height that the node has pruned. */
export function lacksHistory({ member }: Node, height: number, what: string): MillraceError {
  const { traits } = member;
  traits.historyFrom = Math.max(traits.historyFrom, height + 1);
  if (Date.now() - traits.prunedAt > 10 * PRUNED_PATIENCE_MS) traits.prunedAt = Date.now();
  return new MillraceError('GAP', `${member.host()} no longer has ${what}`, {
    retryable: Date.now() - traits.prunedAt < PRUNED_PATIENCE_MS,
    data: { from: height },
    hint: 'Add an endpoint that keeps this history to `url`, or start from a later block.',
  });
}

/** Runs work on one endpoint. `height` is the lowest block that it is about. */
export function runOn<T>(
  pool: Pool,
  member: Member,
  work: Work<T>,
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
      } catch (cause) {
        const error = cause as MillraceError;
        const words = error.serverMessage ?? '';
        if (error.serverCode === METHOD_NOT_FOUND) member.traits.lackedMethods.add(method);
        if (method === 'eth_getLogs' && RANGE_LIMIT.test(words)) throw asRetryable(error);
        if (height !== undefined && PRUNED.test(words)) {
          throw lacksHistory(node, height, `block ${height} in full (${words})`);
        }
        member.traits.skipsHeights ||= NULL_ROUND.test(words);
        if (UNKNOWN_BLOCK.test(words) || NULL_ROUND.test(words)) return null;
        throw asRetryable(error);
      }
    }
    return work(node);
  });
}

/** The order in which to ask about a height, or without one about the head. */
export function orderFor(pool: Pool, height?: number): Member[] {
  const ranked = [...pool.ranking()];
  const highest = Math.max(...ranked.map(({ traits }) => traits.height));
  const isHistory = height !== undefined && height < highest - HISTORY_DEPTH;
  const lacks = ({ traits }: Member): number => Number(isHistory && height < traits.historyFrom);

  function preferenceOf(member: Member): number {
    if (!isHealthy(member)) return Number.MAX_SAFE_INTEGER;
    if (isHistory) return member.load;
    return pool.options.race ? -member.traits.height : 0;
  }
  return ranked.sort((a, b) => lacks(a) - lacks(b) || preferenceOf(a) - preferenceOf(b));
}

export function noteFailure(pool: Pool, member: Member, error: MillraceError): void {
  const isRefusal = ['SERVER_ERROR', 'RATE_LIMITED', 'TIMEOUT', 'DECODE_FAILED'].includes(
    error.code,
  );
  if (!isRefusal || ++member.refusals < MAX_REFUSALS) return;
  member.refusals = 0;
  pool.demote(member, `keeps refusing: ${error.message}`);
}

/** Counts toward an endpoint's load for as long as it runs. */
export function withLoad<T>(member: Member, work$: Observable<T>): Observable<T> {
  return defer(() => {
    member.load++;
    return work$.pipe(finalize(() => member.load--));
  });
}

/** Runs work on one endpoint after another, until one gives an answer other than `null`. */
export function ask<T>(
  pool: Pool,
  work: Work<T>,
  height?: number,
  first?: Member,
): Observable<T | null> {
  const [only] = pool.members as [Member];
  if (pool.members.length === 1) return runOn(pool, only, work, height);

  return task(async (wait) => {
    const errors: MillraceError[] = [];
    let isLacking = false;
    for (const member of new Set([first ?? [], orderFor(pool, height)].flat())) {
      // A block that one node lacks will come soon, and is not worth waiting on a dead link for.
      const hasAlternative = isLacking || (errors.length > 0 && member.hasFailed);
      if (member.linkError && hasAlternative) continue;
      const hadHistory = member.traits.historyFrom === 0;
      try {
        const result = await wait(withLoad(member, runOn(pool, member, work, height)));
        member.refusals = 0;
        if (result !== null) return result;
        isLacking = true;
      } catch (cause) {
        const error = cause as MillraceError;
        errors.push(error);
        if (hadHistory && error.code === 'GAP') pool.inform(error.message);
        noteFailure(pool, member, error);
      }
    }
    const error = errors.find(({ retryable }) => retryable) ?? (isLacking ? undefined : errors[0]);
    if (error) throw error;
    return null;
  });
}
