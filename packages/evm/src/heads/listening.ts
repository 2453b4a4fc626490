import type { MillraceError } from '@millrace/core';
import {
  defer,
  distinctUntilChanged,
  ignoreElements,
  map,
  merge,
  type Observable,
  retry,
  switchMap,
  takeUntil,
  tap,
} from 'rxjs';
import type { PoolMember } from '../endpoints/health.js';
import type { Pool } from '../endpoints/pool.js';

/** How long an endpoint whose socket has given up is left alone, while others serve. */
const REVIVE_MS = 60_000;

/**
 * Listens to the best endpoint, or under `race` and `quorum` to all. `listen` is told whether its
 * endpoint is over HTTP. The result fails only once too few endpoints are left.
 */
export function listenTo<T>(
  pool: Pool,
  listen: (member: PoolMember, isHttp: boolean) => Observable<T>,
): Observable<T> {
  const { race, quorum = 1 } = pool.options;
  const hasEnough = (): boolean =>
    pool.members.filter(({ hasFailed }) => !hasFailed).length >= quorum;

  function listenToOne(member: PoolMember): Observable<T> {
    const heard$ = member.socket.connections$.pipe(
      map(() => member.isHttp()),
      distinctUntilChanged(),
      switchMap((isHttp) => listen(member, isHttp)),
    );
    return pool.members.length === 1 ? heard$ : heard$.pipe(retry({ delay: REVIVE_MS }));
  }

  // The endpoint that ranks last is one that has given up, so its error says why.
  const failure$ = pool.ranking$.pipe(
    tap((ranked) => {
      if (!hasEnough()) throw ranked.at(-1)?.linkError as MillraceError;
    }),
    ignoreElements(),
  );
  const best$ = pool.ranking$.pipe(
    map(([best]) => best as PoolMember),
    distinctUntilChanged(),
  );

  return defer(() => {
    // Each new stream gives the endpoints that had given up another chance.
    if (!hasEnough()) pool.forgetFailures();
    const listensToAll = race || quorum > 1;
    const heard$ = listensToAll
      ? merge(...pool.members.map(listenToOne))
      : best$.pipe(switchMap(listenToOne));
    return merge(failure$, heard$);
  }).pipe(takeUntil(pool.closed$));
}
