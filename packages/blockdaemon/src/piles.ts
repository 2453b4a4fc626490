import { createPile, type Pile } from './pile.js';
import type { Push, TxPush } from './pushes.js';
import type { BlockIdentifier, Transaction } from './records.js';

/** How many blocks the socket's transactions are allowed to trail its identifiers. */
const TRAILING_BLOCKS = 3;

/** Sorts pushed transactions by block, whichever way the two channels are framed and interleaved. */
export interface Piles {
  readonly take: (push: Push) => void;
  readonly get: (hash: string) => Pile | undefined;
  /** Whether the socket has moved on from this height. */
  readonly isPassed: (height: number) => boolean;
  /** Takes REST's height. A socket that is far behind it is no longer waited for. */
  readonly compare: (height: number) => void;
}

export interface PileOptions {
  /** The most blocks kept. */
  readonly capacity: number;
  readonly matches: ((tx: Transaction) => boolean) | undefined;
  /** Whether the stream starts with the next block to be announced, so that nothing is owed yet. */
  readonly isAtStart: () => boolean;
  /** Told of a transaction that came after its block was closed. */
  readonly onLate: (height: number) => void;
}

export function createPiles({ capacity, matches, isAtStart, onLate }: PileOptions): Piles {
  const piles = new Map<string, Pile>();
  let passed = -1;
  let announced = -1;
  /** The first block after subscribing may have been half sent by then. */
  let isFirst = true;
  /** Transactions come in runs of one block. */
  let runHash: string | undefined;
  let run: Pile | undefined;

  function pileOf(hash: string): Pile {
    const pile = piles.get(hash) ?? createPile(hash, matches);
    if (piles.set(hash, pile).size > capacity) forget(piles.keys().next().value as string);
    return pile;
  }

  function forget(hash: string): void {
    piles.delete(hash);
    if (hash === runHash) run = undefined;
  }

  function add(push: TxPush): void {
    const { block_id, block_number } = push.tx;
    // An unmined one comes again with its block.
    if (block_id === undefined) return;
    if (!run || block_id !== runHash) {
      run = pileOf(block_id);
      runHash = block_id;
      run.height ??= block_number;
      if (run.height !== undefined) passed = run.height - 1;
    }
    if (!run.add(push)) onLate(run.height ?? passed);
  }

  function revert(hash: string): void {
    passed = Math.min(passed, (piles.get(hash)?.height ?? Infinity) - 1);
    forget(hash);
  }

  function announce(block: BlockIdentifier): void {
    const pile = pileOf(block.id);
    pile.expected ??= block.num_txs;
    if (pile.isAnnounced) return;
    pile.isAnnounced = true;
    pile.height = block.number;
    if (isFirst && !isAtStart()) pile.isInterrupted = true;
    isFirst = false;
    if (block.number <= announced) passed = Math.min(passed, block.number - 1);
    passed = Math.max(passed, block.number - TRAILING_BLOCKS);
    announced = block.number;
  }

  function interrupt(): void {
    isFirst = true;
    for (const pile of piles.values()) {
      if ((pile.height ?? Infinity) > passed) pile.isInterrupted = true;
    }
  }

  return {
    get: (hash) => piles.get(hash),
    isPassed: (height) => height <= passed,
    compare(height) {
      if (announced >= 0 && height > announced + TRAILING_BLOCKS) interrupt();
    },
    take(push) {
      if (push.kind === 'tx') add(push);
      else if (push.kind === 'block') announce(push.block);
      else if (push.kind === 'revert') revert(push.hash);
      else if (push.kind === 'txs-opened') interrupt();
    },
  };
}
