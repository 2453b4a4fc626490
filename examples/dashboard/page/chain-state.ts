import type { DashboardRelay } from '../server/definition.js';
import type { ObservedValueOf } from 'rxjs';

type Streams = DashboardRelay['streams'];
export type Block = ObservedValueOf<Streams['blocks']['source']>;
export type Transfer = ObservedValueOf<Streams['transfers']['source']>;

export interface BlockRow extends Block {
  readonly state: 'live' | 'late' | 'reverted';
}

/** What the page knows of the chain. Rows are oldest first. */
export interface ChainState {
  readonly rows: readonly BlockRow[];
  /** The height of the newest block that stands. */
  readonly height: number | undefined;
  readonly caughtUp: number;
  readonly reorged: number;
  /** Heights that the stream skipped. The page counts them itself, rather than take it on trust. */
  readonly missing: number;
}

export const NO_BLOCKS: ChainState = {
  rows: [],
  height: undefined,
  caughtUp: 0,
  reorged: 0,
  missing: 0,
};

const MAX_ROWS = 200;
/** Timestamps are whole seconds, so a live block can look more than a second old. */
const LATE_MS = 2000;
const openedAt = Date.now();

export function addBlock(chain: ChainState, block: Block): ChainState {
  const { rows, height = block.number - 1 } = chain;
  if (block.reverted) {
    return {
      ...chain,
      rows: rows.map((row) => (row.hash === block.hash ? { ...row, state: 'reverted' } : row)),
      height: block.number - 1,
      reorged: chain.reorged + 1,
    };
  }
  // A height that stands and comes again means a new chain: the example was restarted.
  if (block.number <= height) return addBlock(NO_BLOCKS, block);
  const isReplacement = rows.some(({ number }) => number === block.number);
  const isLate = !isReplacement && block.timeMs > openedAt && Date.now() - block.timeMs > LATE_MS;
  return {
    ...chain,
    rows: [...rows, { ...block, state: isLate ? 'late' : 'live' } as const].slice(-MAX_ROWS),
    height: block.number,
    caughtUp: isLate ? chain.caughtUp + 1 : chain.caughtUp,
    missing: chain.missing + block.number - height - 1,
  };
}

export function addTransfer(rows: readonly Transfer[], transfer: Transfer): readonly Transfer[] {
  if (!transfer.reverted) return [...rows, transfer].slice(-MAX_ROWS);
  const isUndone = ({ hash, blockHash }: Transfer): boolean =>
    hash === transfer.hash && blockHash === transfer.blockHash;
  return rows.map((row) => (isUndone(row) ? transfer : row));
}
