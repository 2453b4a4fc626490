import type { RecallableBlock } from '@millrace/chain';
import type { SourceFrame, TxPush } from './pushes.js';
import type { MinedTransaction, Transaction } from './records.js';
import { rereadTxs } from './reread-frames.js';

/** All of a block's matching transactions. */
export type WholeBlock = readonly MinedTransaction[] | RecallableBlock<MinedTransaction>;

/** Collects the transactions that the socket sends of one block, until the block is closed. */
export interface BlockBuffer {
  height?: number | undefined;
  /** Whether the socket has sent the block's identifier. */
  isAnnounced?: boolean;
  /** The number of transactions that the identifier states. */
  expectedCount?: number | undefined;
  /** Whether some transactions may have been sent while the subscription was down. */
  isInterrupted?: boolean;
  /**
   * Gives `'late'` for a new match that comes after the block was closed, and so is lost. A repeat,
   * or one that does not match, is ignored and counts as `'taken'`.
   */
  readonly add: (push: TxPush) => 'taken' | 'late';
  /** How many distinct transactions have come, whether or not they match the filter. */
  readonly count: () => number;
  /** The matches so far. They may now be delivered, so they keep their places from now on. */
  readonly soFar: (height: number) => MinedTransaction[];
  /** Takes the block to be whole, and gives its matches. */
  readonly close: (height: number) => WholeBlock;
  /** Closes the block after adding those of REST's transactions that the socket did not send. */
  readonly closeWith: (height: number, listed: readonly Transaction[]) => WholeBlock;
  readonly isClosed: () => boolean;
}

type BufferState =
  | 'open'
  | 'closed'
  /** It is closed, and only its frames are kept. See reread-frames.ts for why. */
  | 'packed';

/** Each transaction keeps the place of its first copy. */
function withoutRepeats(txs: readonly Transaction[]): Transaction[] {
  const byId = new Map(txs.map((tx) => [tx.id, tx]));
  return [...byId.values()];
}

function withHeight(height: number, txs: readonly Transaction[]): MinedTransaction[] {
  return txs.map((tx) => {
    const mined = tx.block_number === undefined ? { ...tx, block_number: height } : tx;
    return mined as MinedTransaction;
  });
}

export function createBlockBuffer(
  hash: string,
  matches?: (tx: Transaction) => boolean,
): BlockBuffer {
  let state: BufferState = 'open';
  let txs: Transaction[] = [];
  let ids = new Set<string>();
  /** How many of `txs` have been handed out. */
  let fixedCount = 0;
  /** The frames that hold exactly `txs`. There are none such under a filter, or once REST has added any. */
  let frames: SourceFrame[] | undefined = matches ? undefined : [];

  function unpack(): void {
    if (state !== 'packed' || !frames) return;
    state = 'closed';
    txs = withoutRepeats(rereadTxs(frames, hash));
    ids = new Set(txs.map(({ id }) => id));
  }

  function add({ tx, text, subID }: TxPush): 'taken' | 'late' {
    unpack();
    const countBefore = ids.size;
    ids.add(tx.id);
    const isRepeat = ids.size === countBefore;
    if (isRepeat || (matches && !matches(tx))) return 'taken';
    if (state !== 'open') return 'late';
    txs.push(tx);
    if (frames && frames.at(-1)?.text !== text) frames.push({ text, subID });
    return 'taken';
  }

  function soFar(height: number): MinedTransaction[] {
    unpack();
    fixedCount = txs.length;
    return withHeight(height, txs);
  }

  function close(height: number): WholeBlock {
    const records = soFar(height);
    const keptFrames = frames;
    if (!keptFrames) {
      state = 'closed';
      return records;
    }
    state = 'packed';
    txs = [];
    ids = new Set();
    const recall = (): MinedTransaction[] =>
      withHeight(height, withoutRepeats(rereadTxs(keptFrames, hash)));
    return { records, recall };
  }

  function closeWith(height: number, listed: readonly Transaction[]): WholeBlock {
    if (state !== 'open') return close(height);
    const wanted = matches ? listed.filter(matches) : listed;
    // What was handed out stays first. The rest follow in REST's order.
    txs = withoutRepeats([...txs.slice(0, fixedCount), ...wanted, ...txs.slice(fixedCount)]);
    for (const { id } of listed) ids.add(id);
    frames = undefined;
    return close(height);
  }

  return { add, soFar, close, closeWith, count: () => ids.size, isClosed: () => state !== 'open' };
}
