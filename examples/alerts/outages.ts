import type { Status } from '@millrace/core';
import { distinctUntilChanged, filter, map, type Observable, switchMap, timer } from 'rxjs';

/**
 * Emits when each outage began, once it has lasted `downAfterMs`. The feed must then stay up as
 * long before another counts, so a link that comes and goes does not open a ticket each time.
 */
export function outagesOf(status$: Observable<Status>, downAfterMs: number): Observable<Date> {
  return status$.pipe(
    map(({ state }) => state === 'open'),
    distinctUntilChanged(),
    switchMap((isUp) => timer(downAfterMs).pipe(map(() => isUp))),
    distinctUntilChanged(),
    filter((isUp) => !isUp),
    map(() => new Date(Date.now() - downAfterMs)),
  );
}
