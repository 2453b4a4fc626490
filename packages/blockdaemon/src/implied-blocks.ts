import { merge, type Observable, Subject, tap } from 'rxjs';
import type { Push } from './pushes.js';
import type { BlockIdentifier, Transaction } from './records.js';

/**
 * Transactions wait for their block to be announced, by the socket or by REST. Where neither does
 * that, announcements are made up from the transactions' own block hashes and heights.
 */
export interface ImpliedBlocks {
  /** The socket's pushes, with the made-up announcements among them. */
  readonly pushes$: Observable<Push>;
  /** Starts to announce. Call it when REST turns out to have no head. */
  readonly begin: () => void;
}

type State =
  /** Blocks are noted but held back, since the socket or REST may yet announce them. */
  | 'collecting'
  | 'announcing'
  /** The socket has sent an identifier of its own, so none need be made up. */
  | 'unneeded';

export function implyBlocks(source$: Observable<Push>, capacity: number): ImpliedBlocks {
  const announcements$ = new Subject<Push>();
  /** The blocks that transactions have named, oldest first. */
  const blocks: BlockIdentifier[] = [];
  let state: State = 'collecting';
  let wasInterrupted = false;

  function onTx({ block_id: id, block_number: number }: Transaction): void {
    if (id === undefined || number === undefined) return;
    if (blocks.findLast((known) => known.id === id)) return;
    // A new block replaces any at or above its height.
    blocks.length = blocks.findLastIndex((known) => known.number < number) + 1;
    // Heights between two transactions held none, unless the link was down meanwhile.
    const below = blocks.at(-1);
    const isLinked = below && (!wasInterrupted || below.number === number - 1);
    const block = { id, number, parent_id: isLinked ? below.id : '' };
    blocks.push(block);
    if (blocks.length > capacity) blocks.shift();
    wasInterrupted = false;
    if (state === 'announcing') announcements$.next({ kind: 'block', block });
  }

  function onRevert(hash: string): void {
    const index = blocks.findIndex(({ id }) => id === hash);
    if (index >= 0) blocks.length = index;
  }

  function onPush(push: Push): void {
    if (state === 'unneeded') return;
    if (push.kind === 'block') state = 'unneeded';
    else if (push.kind === 'txs-opened') wasInterrupted = true;
    else if (push.kind === 'revert') onRevert(push.hash);
    else if (push.kind === 'tx') onTx(push.tx);
  }

  function begin(): void {
    if (state !== 'collecting') return;
    state = 'announcing';
    for (const block of [...blocks]) announcements$.next({ kind: 'block', block });
  }

  const watched$ = source$.pipe(tap({ next: onPush, complete: () => announcements$.complete() }));
  return { pushes$: merge(announcements$, watched$), begin };
}
