import type { ChainSource, OpenBlock } from '@millrace/chain';
import { from, map, type Observable, of, Subject, tap } from 'rxjs';
import type { Backfill, Listing } from './backfill.js';
import { blockSource, type Header } from './block-source.js';
import type { Push } from './pushes.js';
import type { Filter } from './filter.js';
import { implyBlocks } from './implied-blocks.js';
import type { Pile, Whole } from './pile.js';
import { createPiles } from './piles.js';
import type { MinedTransaction } from './records.js';

type Contents = Whole | OpenBlock<MinedTransaction>;

export interface TxSourceOptions {
  readonly backfill: Backfill | undefined;
  readonly filter: Filter | undefined;
  /** How many blocks the follower may still ask about. */
  readonly capacity: number;
  readonly hasFrom: boolean;
  /** Reports transactions that are lost for good. It throws if that is to end the stream. */
  readonly onLoss: (height: number, message: string) => void;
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

  function fromRest({ number, hash }: Header, { txs, lacking }: Listing): Contents {
    if (lacking) onLoss(number, `REST lacks ${lacking} transactions of block ${number}`);
    return piles.get(hash)?.topUp(number, txs) ?? (filter ? txs.filter(filter.matches) : txs);
  }

  /** Gives `undefined` if the socket cannot vouch for the block. */
  function fromSocket(pile: Pile, { number, block }: Header): Contents | undefined {
    const expected = block.num_txs ?? pile.expected ?? 0;
    if (pile.isClosed() || (expected && pile.count() >= expected)) return pile.close(number);
    if (!pile.isAnnounced || pile.isInterrupted) return undefined;
    // Under a filter the count says nothing, and only later blocks show that this one is over.
    if (piles.isPassed(number)) return filter || !expected ? pile.close(number) : undefined;
    isWatched = true;
    return { soFar: pile.show(number) };
  }

  function recordsOf(header: Header): Observable<Contents | null> {
    isAtStart = false;
    const pile = piles.get(header.hash);
    const pushed = pile && fromSocket(pile, header);
    if (pushed) return of(pushed);
    if (backfill) {
      return backfill
        .listing(header.block)
        .pipe(map((listing) => listing && fromRest(header, listing)));
    }
    onLoss(header.number, `transactions of block ${header.number} may have been missed`);
    return of(pile?.close(header.number) ?? []);
  }

  const implied = implyBlocks(pushes$, capacity);
  if (!backfill) implied.begin();
  const { heads$, retractions$, history } = blockSource(implied.pushes$, {
    backfill,
    withTxs: true,
    onPush,
    onNoHead: implied.begin,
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
