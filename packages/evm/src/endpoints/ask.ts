// Failover for the engine's own calls: which endpoint to ask first, and when to ask the next.
import { task } from '@millrace/chain/internal';
import type { MillraceError } from '@millrace/core';
import { defer, finalize, type Observable } from 'rxjs';
import { falseFirst, isHealthy, type PoolMember } from './health.js';
import { runOn, type NodeWork } from './node.js';
import type { Pool } from './pool.js';

/** The errors of an endpoint that can be reached, but does not do its job. */
const REFUSAL_CODES = ['SERVER_ERROR', 'RATE_LIMITED', 'TIMEOUT', 'DECODE_FAILED'];
/** An endpoint is demoted after this many refusals in a row. */
const MAX_REFUSALS = 3;
/** Blocks this far below the head are history, which any healthy endpoint may serve. */
const HISTORY_DEPTH = 64;

/** The order in which to ask the endpoints about a height, or without one about the head. */
export function orderFor(pool: Pool, height?: number): PoolMember[] {
  const ranked = pool.ranking();
  const highest = Math.max(...ranked.map(({ traits }) => traits.height));
  const isHistory = height !== undefined && height < highest - HISTORY_DEPTH;
  const hasPruned = ({ traits }: PoolMember): boolean => isHistory && height < traits.historyFrom;

  /** The lowest cost is asked first. Endpoints of equal cost keep the pool's order. */
  function costOf(member: PoolMember): number {
    if (!isHealthy(member)) return Number.MAX_SAFE_INTEGER;
    if (isHistory) return member.load;
    return pool.options.race ? -member.traits.height : 0;
  }
  return ranked.toSorted((a, b) => falseFirst(hasPruned(a), hasPruned(b)) || costOf(a) - costOf(b));
}

/** Counts a failed call against its endpoint, and demotes one that keeps refusing. */
export function noteFailure(pool: Pool, member: PoolMember, error: MillraceError): void {
  if (!REFUSAL_CODES.includes(error.code)) return;
  member.refusals++;
  if (member.refusals < MAX_REFUSALS) return;
  member.refusals = 0;
  pool.demote(member, `keeps refusing: ${error.message}`);
}

/** Counts the work toward an endpoint's load for as long as it runs. */
export function withLoad<T>(member: PoolMember, work$: Observable<T>): Observable<T> {
  return defer(() => {
    member.load++;
    return work$.pipe(finalize(() => member.load--));
  });
}

/**
 * Runs work on one endpoint after another, until one gives an answer other than `null`. `height` is
 * the lowest block that the work is about, and `first` is an endpoint to try before all others.
 */
export function ask<T>(
  pool: Pool,
  work: NodeWork<T>,
  height?: number,
  first?: PoolMember,
): Observable<T | null> {
  const [only] = pool.members as [PoolMember];
  if (pool.members.length === 1) return runOn(pool, only, work, height);

  return task(async (wait) => {
    const errors: MillraceError[] = [];
    let hasNullAnswer = false;
    const ordered = orderFor(pool, height);
    const candidates = new Set(first ? [first, ...ordered] : ordered);
    for (const member of candidates) {
      // A block that one node lacks will come soon, and is not worth waiting on a dead link for.
      const maySkipIfDown = hasNullAnswer || (errors.length > 0 && member.hasFailed);
      if (member.linkError && maySkipIfDown) continue;
      const hadHistory = member.traits.historyFrom === 0;
      try {
        const result = await wait(withLoad(member, runOn(pool, member, work, height)));
        member.refusals = 0;
        if (result !== null) return result;
        hasNullAnswer = true;
      } catch (cause) {
        const error = cause as MillraceError;
        errors.push(error);
        // Only the first sign that an endpoint has pruned is worth a notice.
        if (hadHistory && error.code === 'GAP') pool.inform(error.message);
        noteFailure(pool, member, error);
      }
    }
    // The caller should give up only if no endpoint may do better on another try.
    const retryableError = errors.find(({ retryable }) => retryable);
    if (retryableError) throw retryableError;
    if (errors[0] && !hasNullAnswer) throw errors[0];
    return null;
  });
}
