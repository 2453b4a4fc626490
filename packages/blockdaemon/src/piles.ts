import type { Push } from './feeds.js';
import type { BlockIdentifier, Transaction } from './records.js';

/** How many blocks the socket's transactions are allowed to trail its identifiers. */
const TRAILING_BLOCKS = 3;

/** The transactions that the socket has sent of one block. */
export interface Pile {
  /** Those that pass the filter, in the order of their arrival. */
  txs: Transaction[];
  /** The ids of all of them. */
  readonly ids: Set<string>;
  /** Known once the block is announced. */
  block?: BlockIdentifier;
  /** Some may have been sent while the subscription was down. */
  isInterrupted?: boolean;
  /** How many of `txs` the follower has seen. */
  shown: number;
  /** The follower was told that there are no more. */
  isClosed?: boolean;
}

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
    const pile = piles.get(hash) ?? { txs: [], ids: new Set(), shown: 0 };
    if (piles.set(hash, pile).size > capacity) forget(piles.keys().next().value as string);
    return pile;
  }

  function forget(hash: string): void {
    piles.delete(hash);
    if (hash === runHash) run = undefined;
  }

  function add(tx: Transaction): void {
    // An unmined one comes again with its block.
    if (tx.block_id === undefined) return;
    if (!run || tx.block_id !== runHash) {
      run = pileOf(tx.block_id);
      runHash = tx.block_id;
      passed = (tx.block_number ?? run.block?.number ?? passed + 1) - 1;
    }
    const { size } = run.ids;
    if (run.ids.add(tx.id).size === size || (matches && !matches(tx))) return;
    if (!run.isClosed) run.txs.push(tx);
    else if (run.block) onLate(run.block.number);
  }

  function announce(block: BlockIdentifier): void {
    const pile = pileOf(block.id);
    if (pile.block) return;
    pile.block = block;
    if (isFirst && !isAtStart()) pile.isInterrupted = true;
    isFirst = false;
    if (block.number <= announced) passed = Math.min(passed, block.number - 1);
    passed = Math.max(passed, block.number - TRAILING_BLOCKS);
    announced = block.number;
  }

  function interrupt(): void {
    isFirst = true;
    for (const pile of piles.values()) {
      if ((pile.block?.number ?? Infinity) > passed) pile.isInterrupted = true;
    }
  }

  return {
    get: (hash) => piles.get(hash),
    isPassed: (height) => height <= passed,
    compare(height) {
      if (announced >= 0 && height > announced + TRAILING_BLOCKS) interrupt();
    },
    take(push) {
      if (push.kind === 'tx') add(push.tx);
      else if (push.kind === 'block') announce(push.block);
      else if (push.kind === 'revert') forget(push.hash);
      else if (push.kind === 'txs-opened') interrupt();
    },
  };
}
