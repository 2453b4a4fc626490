// Presents Blockdaemon's blocks to the chain engine: heads from the socket, and history from REST.
import type { BlockLink, ChainHistory, ChainSource } from '@millrace/chain';
import { MillraceError } from '@millrace/core';
import { dropOldest } from '@millrace/core/internal';
import { map, Observable, of, Subject, switchMap } from 'rxjs';
import type { Backfill } from './backfill.js';
import type { Push } from './pushes.js';
import type { BlockIdentifier } from './records.js';

/** This is far more blocks than REST can lag by. */
const MAX_REMEMBERED = 1024;

export interface Header extends BlockLink {
  readonly block: BlockIdentifier;
}

export interface BlockSourceOptions {
  readonly backfill: Backfill | undefined;
  /** Whether blocks are looked up with their transactions, which saves a request for each. */
  readonly withTxs?: boolean;
  /** Sees each push before the chain engine does. What it throws ends the stream. */
  readonly onPush?: (push: Push) => void;
  /** Called when REST has no current block. It may lead to pushes at once. */
  readonly onNoHead?: () => void;
}

/** What the socket says about the chain. */
interface SocketHeads {
  readonly heads$: Observable<Header | null>;
  readonly retractions$: Observable<string>;
  readonly lastAnnounced: () => Header | undefined;
  /** Whether the socket has reverted this block. REST goes on showing it for as long as it lags. */
  readonly isRetracted: (hash: string) => boolean;
}

function headerOf(block: BlockIdentifier, parentHash = block.parent_id): Header {
  return { number: block.number, hash: block.id, parentHash, block };
}

function socketHeads(
  pushes$: Observable<Push>,
  { backfill, onPush }: BlockSourceOptions,
): SocketHeads {
  const retractions$ = new Subject<string>();
  const retracted = new Set<string>();
  /** The schema requires no `parent_id`, so blocks that lack it are linked by height. */
  const parentlessHashes = new Map<number, string>();
  let lastAnnounced: Header | undefined;

  /** Gives `null` for a block whose parent only REST can tell, which makes the engine ask it. */
  function announce(block: BlockIdentifier): Header | null {
    retracted.delete(block.id);
    if (block.parent_id) {
      lastAnnounced = headerOf(block);
      return lastAnnounced;
    }
    const isFirst = parentlessHashes.size === 0;
    const parentHash = parentlessHashes.get(block.number - 1);
    parentlessHashes.set(block.number, block.id);
    dropOldest(parentlessHashes, MAX_REMEMBERED);
    lastAnnounced = headerOf(block, parentHash);
    const needsRest = backfill && !parentHash && !isFirst;
    return needsRest ? null : lastAnnounced;
  }

  function retract(hash: string): void {
    if (retracted.has(hash)) return;
    retracted.add(hash);
    dropOldest(retracted, MAX_REMEMBERED);
    if (lastAnnounced?.hash === hash) lastAnnounced = undefined;
    retractions$.next(hash);
  }

  const heads$ = new Observable<Header | null>((subscriber) => {
    function receive(push: Push): void {
      onPush?.(push);
      if (push.kind === 'tx') return;
      if (push.kind === 'revert') {
        retract(push.hash);
      } else if (push.kind === 'block') {
        subscriber.next(announce(push.block));
      } else {
        // While the subscription was down, the chain may have gone back to the retracted blocks.
        retracted.clear();
        subscriber.next(null);
      }
    }
    return pushes$.subscribe({
      next(push) {
        try {
          receive(push);
        } catch (error) {
          subscriber.error(error);
        }
      },
      error: (error: unknown) => subscriber.error(error),
      complete: () => subscriber.complete(),
    });
  });

  return {
    heads$,
    retractions$,
    lastAnnounced: () => lastAnnounced,
    isRetracted: (hash) => retracted.has(hash),
  };
}

function restHistory(
  backfill: Backfill,
  { lastAnnounced, isRetracted }: SocketHeads,
  { withTxs, onNoHead }: BlockSourceOptions,
): ChainHistory<BlockIdentifier, Header> {
  /** A block that names no parent is linked to the block one height below it. */
  function withParent(block: BlockIdentifier): Observable<Header> {
    if (block.parent_id || block.number === 0) return of(headerOf(block));
    return backfill.identifier(block.number - 1).pipe(map((parent) => headerOf(block, parent?.id)));
  }

  /** The socket's head stands in, so that live data flows and a hole ends in GAP and not in a wait. */
  function headWithoutRest(): Observable<Header> {
    onNoHead?.();
    const announced = lastAnnounced();
    if (announced) return of(announced);
    throw new MillraceError('SERVER_ERROR', 'REST has no current block', { retryable: true });
  }

  /** The newest block at or below this height that the socket has not reverted. */
  function newestUpTo(height: number | 'current'): Observable<Header> {
    return backfill.identifier(height).pipe(
      switchMap((block) => {
        if (!block) return headWithoutRest();
        return isRetracted(block.id) ? newestUpTo(block.number - 1) : withParent(block);
      }),
    );
  }

  function headerAt(height: number): Observable<Header | null> {
    const block$: Observable<BlockIdentifier | null> = withTxs
      ? backfill.block(height)
      : backfill.identifier(height);
    return block$.pipe(
      switchMap((block) => (block && !isRetracted(block.id) ? withParent(block) : of(null))),
    );
  }

  return { latest: () => newestUpTo('current'), headerAt };
}

/** The chain of block identifiers, for one subscriber. */
export function blockSource(
  pushes$: Observable<Push>,
  options: BlockSourceOptions,
): ChainSource<BlockIdentifier, Header> {
  const heads = socketHeads(pushes$, options);
  return {
    heads$: heads.heads$,
    retractions$: heads.retractions$,
    history: options.backfill && restHistory(options.backfill, heads, options),
    recordsOf: ({ block }) => of([block]),
  };
}
