import { createSharing } from '@millrace/core/provider';
import { defer, filter, map, merge, type Observable, tap } from 'rxjs';
import type { Position, Received } from './position.js';

/**
 * Shares one server subscription among equal streams, and starts each subscriber as if it had its
 * own: with the stream's initial records, and without the reverts of records that it never got.
 */
export type ShareStream = (
  key: string,
  createPosition: () => Position,
  subscribe: (position: Position) => Observable<Received>,
) => Observable<unknown>;

export function createStreamSharing(): ShareStream {
  const sharing = createSharing();
  const positions = new Map<string, Position>();

  return (key, createPosition, subscribe) => {
    const live$ = sharing.stream(key, () => {
      const position = createPosition();
      positions.set(key, position);
      // The position must go before subscribers hear of the end, since they may subscribe again at
      // once. `finalize` would run too late for that.
      function forget(): void {
        positions.delete(key);
      }
      return subscribe(position).pipe(
        tap({ error: forget, complete: forget, unsubscribe: forget }),
      );
    });

    return defer(() => {
      const { initial = [], after = 0 } = positions.get(key)?.lateStart() ?? {};
      // Live records come from the socket, so none can overtake the initial ones.
      return merge(live$, initial).pipe(
        filter(({ undoes }) => undoes === undefined || undoes > after),
        map(({ record }) => record),
      );
    });
  };
}
