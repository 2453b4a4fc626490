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
import { runOn } from '../endpoints/ask.js';
import { hasRested } from '../endpoints/health.js';
import type { Pool } from '../endpoints/pool.js';
import type { EvmHeader } from '../records.js';

const TICK_MS = 5000;
/** Heads are compared this often while the chain is quiet or an endpoint is resting. */
const WARY_INTERVAL_MS = 15_000;
const CALM_INTERVAL_MS = 60_000;
/** A head is stale after this long, or five times the last pause between blocks if that is more. */
const STALE_MS = 60_000;

/**
 * Moves on from an endpoint that has stopped syncing, brings back one that has recovered, and says
 * when the head is stale everywhere. `tipHeight` is the height that the streams have reached.
 */
export function monitorEndpoints(pool: Pool, tipHeight: () => number): Observable<never> {
  return defer(() => {
    let height = tipHeight();
    let advancedAt = Date.now();
    let lastPauseMs = 0;
    let isStale = false;
    let comparedAt = Date.now();
    /** The best height at the last comparison. Whoever has not reached it by now is behind. */
    let dueHeight = -1;
    let isAnyTrailing = false;

    function checkStaleness(): void {
      const quietMs = Date.now() - advancedAt;
      if (tipHeight() !== height) {
        height = tipHeight();
        advancedAt = Date.now();
        lastPauseMs = isStale ? 0 : quietMs;
        isStale = false;
      } else if (!isStale && height >= 0 && quietMs >= Math.max(STALE_MS, 5 * lastPauseMs)) {
        isStale = true;
        const hosts = pool.members.map((member) => member.host()).join(', ');
        const seconds = Math.round(quietMs / 1000);
        pool.inform(`the head is stale: no block after ${height} in ${seconds} s from ${hosts}`);
      }
    }

    function judge(heads: readonly (EvmHeader | null)[]): void {
      // Under a quorum, no single endpoint's claim counts.
      const heights = heads.map((head) => head?.number ?? -1).sort((a, b) => b - a);
      const best = heights[(pool.options.quorum ?? 1) - 1] as number;
      isAnyTrailing = false;
      pool.members.forEach((member, index) => {
        const own = heads[index]?.number;
        if (own === undefined) return;
        if (own < Math.min(dueHeight, best)) {
          pool.demote(member, `has stopped syncing or is behind: it is at ${own} of ${best}`);
        } else if (own >= best - 1 && hasRested(member)) {
          pool.restore(member);
        } else if (own < best && member.demotedAt === undefined) {
          isAnyTrailing = true;
        }
      });
      dueHeight = best;
    }

    function compareIfDue(): Observable<unknown> {
      const isWary = Date.now() - advancedAt >= WARY_INTERVAL_MS || pool.members.some(hasRested);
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
    }

    const whileRunning = tap<number>({
      subscribe: () => pool.monitors++,
      finalize: () => pool.monitors--,
    });
    return interval(TICK_MS).pipe(
      whileRunning,
      tap(checkStaleness),
      exhaustMap(compareIfDue),
      ignoreElements(),
    );
  });
}
