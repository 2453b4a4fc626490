import type { ChainSource, OpenBlock } from '@millrace/chain';
import { from, map, type Observable, of, Subject, tap } from 'rxjs';
import type { Backfill, Listing } from './backfill.js';
import { blockSource, type Header } from './block-source.js';
import type { Push } from './pushes.js';
import type { CompiledFilter } from './filter.js';
import { implyBlocks } from './implied-blocks.js';
import type { BlockBuffer, WholeBlock } from './block-buffer.js';
import { createTxAssembler } from './tx-assembler.js';
import type { MinedTransaction } from './records.js';

type Contents = WholeBlock | OpenBlock<MinedTransaction>;

export interface TxSourceOptions {
  readonly backfill: Backfill | undefined;
  readonly filter: CompiledFilter | undefined;
  /** How many blocks the chain engine may still ask about. */
  readonly capacity: number;
  /** Whether the stream has a start of its own, and so is owed whole blocks from its first. */
  readonly hasFrom: boolean;
  /** Reports transactions that are lost for good. It throws if that is to end the stream. */
  readonly onLoss: (height: number, message: string) => void;
}

/**
 * Transactions for one subscriber. They are handed on as the socket sends them, and REST is asked
 * only about a block of which the socket may have left some out.
 */
export function txSource(
  pushes$: Observable<Push>,
  { backfill, filter, capacity, hasFrom, onLoss }: TxSourceOptions,
): ChainSource<MinedTransaction, Header> {
  const growth$ = new Subject<void>();
  /** Whether a stream without `from` has yet to meet its first block, and so is owed nothing. */
  let isAtStart = !hasFrom;
  /** The engine is woken once for each time that it finds a block open, not for each transaction. */
  let awaitsGrowth = false;

  const assembler = createTxAssembler({
    capacity,
    matches: filter?.matches,
    isAtStart: () => isAtStart,
    onLate: (height) =>
      onLoss(height, `a transaction of block ${height} came too late to be in order`),
  });

  function onPush(push: Push): void {
    assembler.receive(push);
    if (push.kind === 'block') isAtStart = false;
    if (!awaitsGrowth) return;
    awaitsGrowth = false;
    growth$.next();
  }

  function fromRest({ number, hash }: Header, { txs, lacking }: Listing): Contents {
    if (lacking) onLoss(number, `REST lacks ${lacking} transactions of block ${number}`);
    const buffer = assembler.bufferOf(hash);
    if (buffer) return buffer.closeWith(number, txs);
    return filter ? txs.filter(filter.matches) : txs;
  }

  /** Gives `undefined` if the socket cannot vouch for the block. */
  function fromSocket(buffer: BlockBuffer, { number, block }: Header): Contents | undefined {
    // A count of 0 is treated like none: it does not show that the block is whole.
    const expectedCount = block.num_txs ?? buffer.expectedCount ?? 0;
    const hasAll = expectedCount !== 0 && buffer.count() >= expectedCount;
    if (hasAll || buffer.isClosed()) return buffer.close(number);
    if (!buffer.isAnnounced || buffer.isInterrupted) return undefined;
    if (assembler.isPassed(number)) {
      // Under a filter the socket sends only some transactions, so a short count is no sign of loss.
      const lacksSome = !filter && expectedCount !== 0;
      return lacksSome ? undefined : buffer.close(number);
    }
    // The socket is still sending this block.
    awaitsGrowth = true;
    return { soFar: buffer.soFar(number) };
  }

  function recordsOf(header: Header): Observable<Contents | null> {
    isAtStart = false;
    const buffer = assembler.bufferOf(header.hash);
    const pushed = buffer && fromSocket(buffer, header);
    if (pushed) return of(pushed);
    if (backfill) {
      return backfill
        .listing(header.block)
        .pipe(map((listing) => listing && fromRest(header, listing)));
    }
    onLoss(header.number, `transactions of block ${header.number} may have been missed`);
    return of(buffer?.close(header.number) ?? []);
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
    heads$,
    retractions$,
    growth$,
    recordsOf,
    history: history && {
      latest: () =>
        from(history.latest()).pipe(tap(({ number }) => assembler.noteRestHeight(number))),
      headerAt: history.headerAt,
    },
    idOf: ({ id }) => id,
  };
}
