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
const MAX_RELISTINGS = 4;

/** A block's transactions, as REST gives them. */
export interface Listing {
  readonly txs: readonly MinedTransaction[];
  /** How many of the block's transactions REST would not give. */
  readonly lacking: number;
}

/** REST for all streams of a client. Those that ask the same at the same time share the answer. */
export interface Backfill extends Pick<Rest, 'identifier' | 'block'> {
  /** Gives `null` while REST lacks this block, or has another at its height. */
  readonly listing: (block: BlockIdentifier | ListedBlock) => Observable<Listing | null>;
  /** After a reconnect, a lookup of the head that is under way may be stale. This stops its sharing. */
  readonly expireHead: () => void;
}

/** Decodes a block's transactions. One that is malformed is reported and left out. */
function decodeTxs(
  { id, number }: BlockIdentifier,
  listed: readonly unknown[],
  notify: (notice: Notice) => void,
): MinedTransaction[] {
  const txs = new Map<string, MinedTransaction>();
  for (const raw of listed) {
    try {
      const tx = decodeValue(transactionCodec, raw);
      // The transactions that REST lists inside a block lack their height.
      txs.set(tx.id, { ...tx, block_id: id, block_number: number });
    } catch (error) {
      const { message, field } = error as MillraceError;
      notify({ type: 'bad-frame', stream: 'txs', message: `block ${number}: ${message}`, field });
    }
  }
  return [...txs.values()];
}

/**
 * Gives a block's transactions, and pages through them if the block did not list them all. If they
 * are still too few after several tries, it gives the longest list that it saw.
 */
function allTxsOf(
  block: ListedBlock,
  rest: Rest,
  retry: RetryOptions,
): Observable<readonly unknown[]> {
  const expectedCount = block.num_txs ?? 0;
  let longest = block.txs;
  if (longest.length >= expectedCount) return of(longest);
  const tooFew = new Error('too few');
  return rest.pagedTxs(block.id).pipe(
    map((txs) => {
      if (txs && txs.length > longest.length) longest = txs;
      if (longest.length < expectedCount) throw tooFew;
      return longest;
    }),
    retryBackoff({
      ...retry,
      maxRetries: Infinity,
      shouldRetry: (error, attempt) => error === tooFew && attempt <= MAX_RELISTINGS,
    }),
    catchError((error: unknown) => {
      if (error !== tooFew) throw error;
      return of(longest);
    }),
  );
}

export function createBackfill(
  rest: Rest,
  notify: (notice: Notice) => void,
  retry: RetryOptions = {},
): Backfill {
  const { call: shared, forget } = createSharing();
  const blockAt: Rest['block'] = (height) => shared(`block ${height}`, () => rest.block(height));

  function toListing(block: ListedBlock): Observable<Listing> {
    return allTxsOf(block, rest, retry).pipe(
      map((listed) => ({
        txs: decodeTxs(block, listed, notify),
        lacking: Math.max(0, (block.num_txs ?? 0) - listed.length),
      })),
    );
  }

  function fetchListing(block: BlockIdentifier | ListedBlock): Observable<Listing | null> {
    if ('txs' in block) return toListing(block);
    return blockAt(block.number).pipe(
      switchMap((found) => (found?.id === block.id ? toListing(found) : of(null))),
    );
  }

  return {
    identifier: (height) => shared(`identifier ${height}`, () => rest.identifier(height)),
    block: blockAt,
    listing: (block) => shared(`txs ${block.id}`, () => fetchListing(block)),
    expireHead: () => forget('identifier current'),
  };
}
