import { createSharing } from '@millrace/core/provider';
import { defer, filter, map, merge, type Observable, tap } from 'rxjs';
import type { Position, Received } from './position.js';

/** Shares one server subscription, and starts each subscriber as if it had its own. */
export type ShareStream = (
  key: string,
  createPosition: () => Position,
  subscribe: (position: Position) => Observable<Received>,
) => Observable<unknown>;

export function createAudience(): ShareStream {
  const sharing = createSharing();
  const positions = new Map<string, Position>();

  return (key, createPosition, subscribe) => {
    const live$ = sharing.stream(key, () => {
      const position = createPosition();
      positions.set(key, position);
      // This comes before subscribers hear of the end, since they may subscribe again at once.
      const forget = (): void => void positions.delete(key);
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
