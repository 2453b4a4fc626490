import type { BlockLink, ChainHistory, ChainSource } from '@millrace/chain';
import { MillraceError } from '@millrace/core';
import { map, Observable, of, Subject, switchMap } from 'rxjs';
import type { Backfill } from './backfill.js';
import type { Push } from './pushes.js';
import type { BlockIdentifier } from './records.js';

/** Far more than REST can lag by. */
const MAX_REMEMBERED = 1024;

export interface Header extends BlockLink {
  readonly block: BlockIdentifier;
}

const headerOf = (block: BlockIdentifier, parentHash = block.parent_id): Header => ({
  number: block.number,
  hash: block.id,
  parentHash,
  block,
});

export interface BlockSourceOptions {
  readonly backfill: Backfill | undefined;
  /** Whether blocks are looked up with their transactions, which saves a request for each. */
  readonly withTxs?: boolean;
  /** Sees each push before the follower does. */
  readonly onPush?: (push: Push) => void;
  /** Called when REST has no current block. It may lead to pushes at once. */
  readonly onNoHead?: () => void;
}

/** The chain of block identifiers, for one follower. */
export function blockSource(
  pushes$: Observable<Push>,
  { backfill, withTxs, onPush, onNoHead }: BlockSourceOptions,
): ChainSource<BlockIdentifier, Header> {
  const retractions$ = new Subject<string>();
  /** Blocks that the socket took back, which REST shows for as long as it lags. */
  const retracted = new Set<string>();
  /** The schema requires no `parent_id`, so blocks that lack it are linked by height. */
  const parentless = new Map<number, string>();
  let announced: Header | undefined;

  /** Gives `null` for a block whose place only REST can tell. */
  function announce(block: BlockIdentifier): Header | null {
    const { number, id, parent_id } = block;
    if (parent_id) return (announced = headerOf(block));
    const isFirst = !parentless.size;
    announced = headerOf(block, parentless.get(number - 1));
    const [oldest = number] = parentless.set(number, id).keys();
    if (parentless.size > MAX_REMEMBERED) parentless.delete(oldest);
    return announced.parentHash || isFirst || !backfill ? announced : null;
  }

  function retract(hash: string): void {
    if (retracted.has(hash)) return;
    if (retracted.add(hash).size > MAX_REMEMBERED) retracted.delete([...retracted][0] as string);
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
        subscriber.next(announce(push.block));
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
    const linked = (found: BlockIdentifier): Observable<Header> =>
      found.parent_id || !found.number
        ? of(headerOf(found))
        : identifier(found.number - 1).pipe(map((parent) => headerOf(found, parent?.id)));
    const newestFrom = (height: number | 'current'): Observable<Header> =>
      identifier(height).pipe(
        switchMap((found) => {
          if (found) return retracted.has(found.id) ? newestFrom(found.number - 1) : linked(found);
          onNoHead?.();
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
          switchMap((found) => (found && !retracted.has(found.id) ? linked(found) : of(null))),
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
