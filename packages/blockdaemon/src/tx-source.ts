import type { ChainSource, OpenBlock } from '@millrace/chain';
import { from, map, type Observable, of, Subject, tap } from 'rxjs';
import type { Backfill, Listing } from './backfill.js';
import { blockSource, type Header } from './block-source.js';
import type { Push } from './feeds.js';
import type { Filter } from './filter.js';
import { createPiles, type Pile } from './piles.js';
import type { MinedTransaction, Transaction } from './records.js';

type Contents = readonly MinedTransaction[] | OpenBlock<MinedTransaction>;

export interface TxSourceOptions {
  readonly backfill: Backfill | undefined;
  readonly filter: Filter | undefined;
  /** How many blocks the follower may still ask about. */
  readonly capacity: number;
  readonly hasFrom: boolean;
  /** Reports transactions that are lost for good. It throws if that is to end the stream. */
  readonly onLoss: (height: number, message: string) => void;
}

/** A copy, since the pile may grow. */
function show(pile: Pile, { number }: Header): MinedTransaction[] {
  pile.shown = pile.txs.length;
  return pile.txs.map(
    (tx) =>
      (tx.block_number === undefined ? { ...tx, block_number: number } : tx) as MinedTransaction,
  );
}

/**
 * Transactions for one follower. They are handed on as the socket sends them, and REST is asked
 * only about a block of which the socket may have left some out.
 */
export function txSource(
  pushes$: Observable<Push>,
  { backfill, filter, capacity, hasFrom, onLoss }: TxSourceOptions,
): ChainSource<MinedTransaction, Header> {
  const growth$ = new Subject<void>();
  let isAtStart = !hasFrom;
  /** The follower is woken once for each look that it takes, not for each transaction. */
  let isWatched = false;

  const piles = createPiles({
    capacity,
    matches: filter?.matches,
    isAtStart: () => isAtStart,
    onLate: (height) =>
      onLoss(height, `a transaction of block ${height} came too late to be in order`),
  });

  function onPush(push: Push): void {
    piles.take(push);
    if (push.kind === 'block') isAtStart = false;
    if (!isWatched) return;
    isWatched = false;
    growth$.next();
  }

  function close(pile: Pile, header: Header): MinedTransaction[] {
    pile.isClosed = true;
    return show(pile, header);
  }

  /** What the follower has seen keeps its place, and the rest follows. */
  function topUp(header: Header, { txs, lacking }: Listing): readonly MinedTransaction[] {
    const { number, hash } = header;
    const pile = piles.get(hash);
    if (pile?.isClosed) return show(pile, header);
    if (lacking) onLoss(number, `REST lacks ${lacking} transactions of block ${number}`);
    const wanted = filter ? txs.filter(filter.matches) : txs;
    if (!pile) return wanted;
    const all = [...pile.txs.slice(0, pile.shown), ...wanted, ...pile.txs.slice(pile.shown)];
    pile.txs = [...new Map<string, Transaction>(all.map((tx) => [tx.id, tx])).values()];
    for (const { id } of txs) pile.ids.add(id);
    return close(pile, header);
  }

  /** Gives `undefined` if the socket cannot vouch for the block. */
  function fromSocket(pile: Pile, header: Header): Contents | undefined {
    const expected = header.block.num_txs ?? 0;
    if (pile.isClosed || (expected && pile.ids.size >= expected)) return close(pile, header);
    if (!pile.block || pile.isInterrupted) return undefined;
    // Under a filter the count says nothing, and only later blocks show that this one is over.
    if (piles.isPassed(header.number)) return filter || !expected ? close(pile, header) : undefined;
    isWatched = true;
    return { soFar: show(pile, header) };
  }

  function recordsOf(header: Header): Observable<Contents | null> {
    isAtStart = false;
    const pile = piles.get(header.hash);
    const pushed = pile && fromSocket(pile, header);
    if (pushed) return of(pushed);
    if (backfill) {
      return backfill
        .listing(header.block)
        .pipe(map((listing) => listing && topUp(header, listing)));
    }
    onLoss(header.number, `transactions of block ${header.number} may have been missed`);
    return of(pile ? close(pile, header) : []);
  }

  const { heads$, retractions$, history } = blockSource(pushes$, {
    backfill,
    withTxs: true,
    onPush,
  });
  return {
    ...{ heads$, retractions$, growth$, recordsOf },
    history: history && {
      latest: () => from(history.latest()).pipe(tap(({ number }) => piles.compare(number))),
      headerAt: history.headerAt,
    },
    idOf: ({ id }) => id,
  };
}
