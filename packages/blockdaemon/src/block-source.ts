import type { BlockLink, ChainHistory, ChainSource } from '@millrace/chain';
import { MillraceError } from '@millrace/core';
import { map, Observable, of, Subject, switchMap } from 'rxjs';
import type { Backfill } from './backfill.js';
import type { Push } from './pushes.js';
import type { BlockIdentifier } from './records.js';

/** Far more than REST can lag by. */
const MAX_RETRACTED = 1024;

export interface Header extends BlockLink {
  readonly block: BlockIdentifier;
}

const headerOf = (block: BlockIdentifier): Header => ({
  number: block.number,
  hash: block.id,
  parentHash: block.parent_id,
  block,
});

export interface BlockSourceOptions {
  readonly backfill: Backfill | undefined;
  /** Whether blocks are looked up with their transactions, which saves a request for each. */
  readonly withTxs?: boolean;
  /** Sees each push before the follower does. */
  readonly onPush?: (push: Push) => void;
}

/** The chain of block identifiers, for one follower. */
export function blockSource(
  pushes$: Observable<Push>,
  { backfill, withTxs, onPush }: BlockSourceOptions,
): ChainSource<BlockIdentifier, Header> {
  const retractions$ = new Subject<string>();
  /** Blocks that the socket took back, which REST shows for as long as it lags. */
  const retracted = new Set<string>();
  let announced: Header | undefined;

  function retract(hash: string): void {
    if (retracted.has(hash)) return;
    if (retracted.add(hash).size > MAX_RETRACTED) retracted.delete([...retracted][0] as string);
    if (announced?.hash === hash) announced = undefined;
    retractions$.next(hash);
  }

  const heads$ = new Observable<Header | null>((subscriber) => {
    function take(push: Push): void {
      onPush?.(push);
      if (push.kind === 'tx') return;
      if (push.kind === 'revert') retract(push.hash);
      else if (push.kind === 'block') {
        retracted.delete(push.block.id);
        subscriber.next((announced = headerOf(push.block)));
      } else {
        // The chain may have gone back to them meanwhile.
        retracted.clear();
        subscriber.next(null);
      }
    }
    const error = (cause: unknown): void => subscriber.error(cause);
    return pushes$.subscribe({
      next(push) {
        try {
          take(push);
        } catch (cause) {
          error(cause);
        }
      },
      error,
      complete: () => subscriber.complete(),
    });
  });

  function historyOf({ identifier, block }: Backfill): ChainHistory<BlockIdentifier, Header> {
    const newestFrom = (height: number | 'current'): Observable<Header> =>
      identifier(height).pipe(
        switchMap((found) => {
          if (found)
            return retracted.has(found.id) ? newestFrom(found.number - 1) : of(headerOf(found));
          // Live data flows without REST, and a hole then ends in GAP rather than in a wait.
          if (announced) return of(announced);
          throw new MillraceError('SERVER_ERROR', 'REST has no current block', { retryable: true });
        }),
      );
    const lookUp: (height: number) => Observable<BlockIdentifier | null> = withTxs
      ? block
      : identifier;
    return {
      latest: () => newestFrom('current'),
      headerAt: (height) =>
        lookUp(height).pipe(
          map((found) => (found && !retracted.has(found.id) ? headerOf(found) : null)),
        ),
    };
  }

  return {
    heads$,
    retractions$,
    history: backfill && historyOf(backfill),
    recordsOf: ({ block }) => of([block]),
  };
}
