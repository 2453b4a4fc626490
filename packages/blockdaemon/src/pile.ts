import type { RecallableBlock } from '@millrace/chain';
import { type Origin, type TxPush, txsFrom } from './pushes.js';
import type { MinedTransaction, Transaction } from './records.js';

export type Whole = readonly MinedTransaction[] | RecallableBlock<MinedTransaction>;

/** The transactions that the socket has sent of one block. */
export interface Pile {
  height?: number | undefined;
  isAnnounced?: boolean;
  /** The count in its identifier. */
  expected?: number | undefined;
  /** Some may have been sent while the subscription was down. */
  isInterrupted?: boolean;
  /** Gives `false` for a new match that comes after the pile was closed. */
  readonly add: (push: TxPush) => boolean;
  /** How many there are, whether or not they match. */
  readonly count: () => number;
  /** The matches so far. They keep their places from now on. */
  readonly show: (height: number) => MinedTransaction[];
  /** The matches, of which there will be no more. */
  readonly close: (height: number) => Whole;
  /** Closes it with those of REST's list that it lacks. */
  readonly topUp: (height: number, listed: readonly Transaction[]) => Whole;
  readonly isClosed: () => boolean;
}

const distinct = (txs: readonly Transaction[]): Transaction[] => [
  ...new Map(txs.map((tx) => [tx.id, tx])).values(),
];

const minedAt = (block_number: number, txs: readonly Transaction[]): MinedTransaction[] =>
  txs.map(
    (tx) => (tx.block_number === undefined ? { ...tx, block_number } : tx) as MinedTransaction,
  );

export function createPile(hash: string, matches?: (tx: Transaction) => boolean): Pile {
  let txs: Transaction[] = [];
  let ids = new Set<string>();
  let shown = 0;
  let isClosed = false;
  /**
   * The frames that hold exactly `txs`. A closed pile keeps only these in case of a reorg, as the
   * garbage collector would spend more on keeping the objects than it took to parse them.
   */
  let origins: Origin[] | undefined = matches ? undefined : [];
  let isPacked = false;

  const reread = (frames: readonly Origin[]): Transaction[] =>
    distinct(frames.flatMap(txsFrom).filter((tx) => tx.block_id === hash));

  function unpack(): void {
    if (!isPacked || !origins) return;
    txs = reread(origins);
    ids = new Set(txs.map(({ id }) => id));
    isPacked = false;
  }

  function show(height: number): MinedTransaction[] {
    unpack();
    shown = txs.length;
    return minedAt(height, txs);
  }

  function close(height: number): Whole {
    const [records, frames] = [show(height), origins];
    isClosed = true;
    if (!frames) return records;
    [txs, ids, isPacked] = [[], new Set(), true];
    return { records, recall: () => minedAt(height, reread(frames)) };
  }

  return {
    show,
    close,
    count: () => ids.size,
    isClosed: () => isClosed,
    add({ tx, text, subID }) {
      unpack();
      const { size } = ids;
      if (ids.add(tx.id).size === size || (matches && !matches(tx))) return true;
      if (isClosed) return false;
      txs.push(tx);
      if (origins && origins.at(-1)?.text !== text) origins.push({ text, subID });
      return true;
    },
    topUp(height, listed) {
      if (isClosed) return close(height);
      const wanted = matches ? listed.filter(matches) : listed;
      txs = distinct([...txs.slice(0, shown), ...wanted, ...txs.slice(shown)]);
      for (const { id } of listed) ids.add(id);
      origins = undefined;
      return close(height);
    },
  };
}
