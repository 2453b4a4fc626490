import {
  decodeValue,
  type MillraceError,
  type Notice,
  retryBackoff,
  type RetryOptions,
} from '@millrace/core';
import { createSharing } from '@millrace/core/provider';
import { catchError, map, type Observable, of, switchMap } from 'rxjs';
import { transactionCodec } from './codecs.js';
import type { BlockIdentifier, MinedTransaction } from './records.js';
import type { ListedBlock, Rest } from './rest.js';

/** How often a block is listed again while REST gives fewer transactions than it has. */
const RELISTINGS = 4;

export interface Listing {
  readonly txs: readonly MinedTransaction[];
  /** How many of the block's transactions REST would not give. */
  readonly lacking: number;
}

/** REST for all streams of a client. Those that ask the same at the same time share the answer. */
export interface Backfill extends Pick<Rest, 'identifier' | 'block'> {
  readonly listing: (block: BlockIdentifier | ListedBlock) => Observable<Listing | null>;
  /** A lookup of the head that is under way may be out of date, so later askers do not join it. */
  readonly expireHead: () => void;
}

export function createBackfill(
  rest: Rest,
  notify: (notice: Notice) => void,
  retry: RetryOptions = {},
): Backfill {
  const { call: shared, forget } = createSharing();

  function decodeAll(
    { id, number }: BlockIdentifier,
    listed: readonly unknown[],
  ): MinedTransaction[] {
    const txs = new Map<string, MinedTransaction>();
    for (const raw of listed) {
      try {
        const tx = decodeValue(transactionCodec, raw);
        // Those inside a block lack their height.
        txs.set(tx.id, { ...tx, block_id: id, block_number: number });
      } catch (error) {
        const { message, field } = error as MillraceError;
        notify({ type: 'bad-frame', stream: 'txs', message: `block ${number}: ${message}`, field });
      }
    }
    return [...txs.values()];
  }

  /** Pages through the transactions of a block that did not list them all itself. */
  function complete(block: ListedBlock): Observable<readonly unknown[]> {
    const expected = block.num_txs ?? 0;
    let best = block.txs;
    if (best.length >= expected) return of(best);
    const tooFew = new Error('too few');
    return rest.pagedTxs(block.id).pipe(
      map((txs) => {
        if (txs && txs.length > best.length) best = txs;
        if (best.length < expected) throw tooFew;
        return best;
      }),
      retryBackoff({
        ...retry,
        maxRetries: Infinity,
        shouldRetry: (error, attempt) => error === tooFew && attempt <= RELISTINGS,
      }),
      catchError((error: unknown) => {
        if (error !== tooFew) throw error;
        return of(best);
      }),
    );
  }

  const blockAt: Rest['block'] = (height) => shared(`block ${height}`, () => rest.block(height));

  const list = (block: ListedBlock | null): Observable<Listing | null> =>
    block
      ? complete(block).pipe(
          map((listed) => ({
            txs: decodeAll(block, listed),
            lacking: Math.max(0, (block.num_txs ?? 0) - listed.length),
          })),
        )
      : of(null);

  return {
    identifier: (height) => shared(`identifier ${height}`, () => rest.identifier(height)),
    block: blockAt,
    listing: (block) =>
      shared(`txs ${block.id}`, () =>
        'txs' in block
          ? list(block)
          : blockAt(block.number).pipe(
              switchMap((found) => list(found?.id === block.id ? found : null)),
            ),
      ),
    expireHead: () => forget('identifier current'),
  };
}
