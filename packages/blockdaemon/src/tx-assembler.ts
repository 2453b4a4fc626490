import { type BlockBuffer, createBlockBuffer } from './block-buffer.js';
import type { Push, TxPush } from './pushes.js';
import type { BlockIdentifier, Transaction } from './records.js';

/** How many blocks the socket's transactions are allowed to trail its identifiers. */
const TRAILING_BLOCKS = 3;

/**
 * Sorts pushed transactions into a buffer for each block, whichever way the two channels are
 * interleaved. The socket never says that a block is over, so this also works that out.
 */
export interface TxAssembler {
  readonly receive: (push: Push) => void;
  readonly bufferOf: (hash: string) => BlockBuffer | undefined;
  /** Whether the socket has moved on from this height, so that no more is expected there. */
  readonly isPassed: (height: number) => boolean;
  /** Takes the height of REST's head. A socket that is far behind it is no longer waited for. */
  readonly noteRestHeight: (height: number) => void;
}

export interface TxAssemblerOptions {
  /** The most blocks that are kept. */
  readonly capacity: number;
  readonly matches: ((tx: Transaction) => boolean) | undefined;
  /** Whether the stream starts with the next block to be announced, so that nothing is owed yet. */
  readonly isAtStart: () => boolean;
  /** Told of a transaction that came after its block was closed. */
  readonly onLate: (height: number) => void;
}

export function createTxAssembler(options: TxAssemblerOptions): TxAssembler {
  const { capacity, matches, isAtStart, onLate } = options;
  const buffers = new Map<string, BlockBuffer>();
  /** No more transactions are expected at or below this height. */
  let passedHeight = -1;
  let announcedHeight = -1;
  /** The first block after subscribing may have been half sent by then. */
  let awaitsFirstBlock = true;
  /** The block of the last transaction. Those of one block come together. */
  let current: { readonly hash: string; readonly buffer: BlockBuffer } | undefined;

  function openBuffer(hash: string): BlockBuffer {
    const buffer = buffers.get(hash) ?? createBlockBuffer(hash, matches);
    buffers.set(hash, buffer);
    if (buffers.size > capacity) {
      const [oldest] = buffers.keys();
      forget(oldest as string);
    }
    return buffer;
  }

  function forget(hash: string): void {
    buffers.delete(hash);
    if (current?.hash === hash) current = undefined;
  }

  function onTx(push: TxPush): void {
    const { block_id: hash, block_number: height } = push.tx;
    // An unmined transaction comes again with its block.
    if (hash === undefined) return;
    if (current?.hash !== hash) {
      const buffer = openBuffer(hash);
      current = { hash, buffer };
      buffer.height ??= height;
      // Transactions come in block order, so the blocks below this one are over.
      if (buffer.height !== undefined) passedHeight = buffer.height - 1;
    }
    const { buffer } = current;
    if (buffer.add(push) === 'late') onLate(buffer.height ?? passedHeight);
  }

  function onRevert(hash: string): void {
    const height = buffers.get(hash)?.height;
    if (height !== undefined) passedHeight = Math.min(passedHeight, height - 1);
    forget(hash);
  }

  function onBlock({ id, number, num_txs }: BlockIdentifier): void {
    const buffer = openBuffer(id);
    buffer.expectedCount ??= num_txs;
    if (buffer.isAnnounced) return;
    buffer.isAnnounced = true;
    buffer.height = number;
    if (awaitsFirstBlock && !isAtStart()) buffer.isInterrupted = true;
    awaitsFirstBlock = false;
    // A height that is announced again is on a new branch, whose transactions are yet to come.
    if (number <= announcedHeight) passedHeight = Math.min(passedHeight, number - 1);
    passedHeight = Math.max(passedHeight, number - TRAILING_BLOCKS);
    announcedHeight = number;
  }

  /** The socket can no longer vouch for the blocks that were under way, nor for the next one. */
  function interrupt(): void {
    awaitsFirstBlock = true;
    for (const buffer of buffers.values()) {
      const isUnderWay = buffer.height === undefined || buffer.height > passedHeight;
      if (isUnderWay) buffer.isInterrupted = true;
    }
  }

  return {
    bufferOf: (hash) => buffers.get(hash),
    isPassed: (height) => height <= passedHeight,
    noteRestHeight(height) {
      if (announcedHeight >= 0 && height > announcedHeight + TRAILING_BLOCKS) interrupt();
    },
    receive(push) {
      if (push.kind === 'tx') onTx(push);
      else if (push.kind === 'block') onBlock(push.block);
      else if (push.kind === 'revert') onRevert(push.hash);
      else if (push.kind === 'txs-opened') interrupt();
    },
  };
}
