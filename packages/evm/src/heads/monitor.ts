// Watches over the endpoints while any chain stream runs. A node that has stopped syncing still
// answers, so it shows only by its height.
import {
  catchError,
  defer,
  EMPTY,
  exhaustMap,
  forkJoin,
  ignoreElements,
  interval,
  type Observable,
  of,
  tap,
  timeout,
} from 'rxjs';
import { latestOn } from '../blocks/headers.js';
import { hasRested } from '../endpoints/health.js';
import { runOn } from '../endpoints/node.js';
import type { Pool } from '../endpoints/pool.js';
import type { EvmHeader } from '../records.js';

const TICK_MS = 5000;
/** Heads are compared this often while the chain is quiet, or a demoted endpoint is due a try. */
const WARY_INTERVAL_MS = 15_000;
/** Heads are compared this often at other times. */
const CALM_INTERVAL_MS = 60_000;
/** A head is stale after this long, or five times the last pause between blocks if that is more. */
const STALE_MS = 60_000;

interface StaleHeadCheck {
  /** Looks at the tip's height, and says so once if it has not moved for too long. */
  readonly check: () => void;
  /** How long ago the tip was last seen to move. */
  readonly quietMs: () => number;
}

function createStaleHeadCheck(pool: Pool, tipHeight: () => number): StaleHeadCheck {
  let height = tipHeight();
  let advancedAt = Date.now();
  let lastPauseMs = 0;
  let isStale = false;
  const quietMs = (): number => Date.now() - advancedAt;

  function check(): void {
    if (tipHeight() !== height) {
      // A pause that was reported as stale says nothing about the chain's usual pace.
      lastPauseMs = isStale ? 0 : quietMs();
      height = tipHeight();
      advancedAt = Date.now();
      isStale = false;
      return;
    }
    if (isStale || height < 0 || quietMs() < Math.max(STALE_MS, 5 * lastPauseMs)) return;
    isStale = true;
    const hosts = pool.members.map((member) => member.host()).join(', ');
    const seconds = Math.round(quietMs() / 1000);
    pool.inform(`the head is stale: no block after ${height} in ${seconds} s from ${hosts}`);
  }

  return { check, quietMs };
}

/** Gives a function that compares the endpoints' heads if that is due, and demotes or restores them. */
function createHeadComparison(pool: Pool, quietMs: () => number): () => Observable<unknown> {
  let comparedAt = Date.now();
  /** The best height at the last comparison. An endpoint that has not reached it by now is behind. */
  let dueHeight = -1;
  /** Whether an endpoint was a little behind last time, so that the next tick looks again. */
  let isAnyTrailing = false;

  function judge(heads: readonly (EvmHeader | null)[]): void {
    // Under a quorum, the best height is the greatest that enough endpoints have reached.
    const heights = heads.map((head) => head?.number ?? -1).sort((a, b) => b - a);
    const best = heights[(pool.options.quorum ?? 1) - 1] as number;
    isAnyTrailing = false;
    for (const [index, member] of pool.members.entries()) {
      const own = heads[index]?.number;
      if (own === undefined) continue;
      if (own < Math.min(dueHeight, best)) {
        pool.demote(member, `has stopped syncing or is behind: it is at ${own} of ${best}`);
      } else if (own >= best - 1 && hasRested(member)) {
        pool.restore(member);
      } else if (own < best && member.demotedAt === undefined) {
        isAnyTrailing = true;
      }
    }
    dueHeight = best;
  }

  return () => {
    const isWary = quietMs() >= WARY_INTERVAL_MS || pool.members.some(hasRested);
    const intervalMs = isWary ? WARY_INTERVAL_MS : CALM_INTERVAL_MS;
    const isDue = isAnyTrailing || Date.now() - comparedAt >= intervalMs;
    if (pool.members.length === 1 || !isDue) return EMPTY;
    comparedAt = Date.now();
    const heads = pool.members.map((member) =>
      runOn(pool, member, latestOn).pipe(
        timeout(TICK_MS),
        catchError(() => of(null)),
      ),
    );
    return forkJoin(heads).pipe(tap(judge));
  };
}

/**
 * Moves on from an endpoint that has stopped syncing, brings back one that has recovered, and says
 * when the head is stale everywhere. `tipHeight` is the height that the streams have reached.
 */
export function monitorEndpoints(pool: Pool, tipHeight: () => number): Observable<never> {
  return defer(() => {
    const staleHead = createStaleHeadCheck(pool, tipHeight);
    const compareIfDue = createHeadComparison(pool, staleHead.quietMs);
    return interval(TICK_MS).pipe(
      tap({ subscribe: () => pool.monitors++, finalize: () => pool.monitors-- }),
      tap(staleHead.check),
      exhaustMap(compareIfDue),
      ignoreElements(),
    );
  });
}
