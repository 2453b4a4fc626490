import type { Wait } from '@millrace/chain/internal';
import { from, mergeMap, toArray } from 'rxjs';

const LOOKUPS_AT_ONCE = 16;

/** Calls `lookUp` for each item, a few at a time. It stops when the task of `wait` is cancelled. */
export function forEachConcurrently<T>(
  wait: Wait,
  items: Iterable<T>,
  lookUp: (item: T) => Promise<unknown>,
): Promise<unknown> {
  return wait(from(items).pipe(mergeMap(lookUp, LOOKUPS_AT_ONCE), toArray()));
}
