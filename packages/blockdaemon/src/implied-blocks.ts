import { merge, type Observable, Subject, tap } from 'rxjs';
import type { Push } from './pushes.js';
import type { BlockIdentifier, Transaction } from './records.js';

/**
 * Transactions wait for their block to be announced, by the socket or by REST. Where neither does
 * that, they announce it themselves, until the socket's first identifier.
 */
export interface ImpliedBlocks {
  readonly pushes$: Observable<Push>;
  /** To be called when REST turns out to have no head. */
  readonly begin: () => void;
}

export function implyBlocks(source$: Observable<Push>, capacity: number): ImpliedBlocks {
  const released$ = new Subject<Push>();
  /** Oldest first. They are held back until `begin`. */
  const line: BlockIdentifier[] = [];
  let hasBegun = false;
  let isNeeded = true;
  let wasInterrupted = false;

  function imply({ block_id: id, block_number: number }: Transaction): Push | undefined {
    if (id === undefined || number === undefined) return undefined;
    if (line.findLast((known) => known.id === id)) return undefined;
    line.length = line.findLastIndex((known) => known.number < number) + 1;
    // Heights between two transactions held none, unless the link was down meanwhile.
    const below = line.at(-1);
    const isLinked = below && (!wasInterrupted || below.number === number - 1);
    const block = { id, number, parent_id: isLinked ? below.id : '' };
    if (line.push(block) > capacity) line.shift();
    wasInterrupted = false;
    return hasBegun ? { kind: 'block', block } : undefined;
  }

  function follow(push: Push): void {
    if (!isNeeded) return;
    if (push.kind === 'block') isNeeded = false;
    else if (push.kind === 'txs-opened') wasInterrupted = true;
    else if (push.kind === 'revert') {
      const index = line.findIndex(({ id }) => id === push.hash);
      if (index >= 0) line.length = index;
    } else if (push.kind === 'tx') {
      const implied = imply(push.tx);
      if (implied) released$.next(implied);
    }
  }

  return {
    pushes$: merge(
      released$,
      source$.pipe(tap({ next: follow, complete: () => released$.complete() })),
    ),
    begin() {
      if (hasBegun || !isNeeded) return;
      hasBegun = true;
      for (const block of [...line]) released$.next({ kind: 'block', block });
    },
  };
}
