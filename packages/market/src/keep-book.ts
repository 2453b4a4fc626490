import {
  type Connection,
  MillraceError,
  stallTimeout,
  type SubscriptionSpec,
} from '@millrace/core';
import { reportGap } from '@millrace/core/provider';
import * as c from '@millrace/core/codecs';
import { defer, NEVER, Observable } from 'rxjs';
import type { FeedReporting } from './reporting.js';
import { createOrderBook, type OrderBook, type OrderBookOptions } from './order-book.js';
import type { Level } from './types.js';

const SNAPSHOT_TIMEOUT_MS = 30_000;
/** After this many subscriptions in a row that could not be read, another would do no better. */
const MAX_UNREADABLE_STARTS = 3;

export interface KeepBookOptions<M, L extends Level> extends FeedReporting, OrderBookOptions<L> {
  /**
   * Fills an empty book from one server subscription, and emits each time it is consistent.
   * It errors with `GAP` or `DECODE_FAILED` when the book can no longer be trusted.
   */
  readonly build: (
    payloads$: Observable<unknown>,
    book: OrderBook<L>,
    connection: Connection<M>,
  ) => Observable<unknown>;
}

export type KeptBookSpec<M, L extends Level> = Omit<
  SubscriptionSpec<M, unknown, OrderBook<L>>,
  'open' | 'close'
>;

/** Errors with a retryable `STALLED` if the snapshot takes too long. A pause does not count. */
function snapshotDeadline(paused$: Observable<boolean> | undefined): Observable<never> {
  return NEVER.pipe(stallTimeout({ timeoutMs: SNAPSHOT_TIMEOUT_MS, paused$ }));
}

/**
 * For providers: the part of a subscription that makes it a book. A break withholds the book,
 * is reported once as a gap, and subscribes again for a new snapshot.
 */
export function keepBook<M, L extends Level = Level>(
  options: KeepBookOptions<M, L>,
): KeptBookSpec<M, L> {
  const { name, notify, onGap, build } = options;
  /** Whether the last subscription ended in a break, whose gap must not be reported again. */
  let isRebuilding = false;
  let unreadableStarts = 0;

  /** Throws the error that makes the multiplexer subscribe again, or the one that ends the stream. */
  function handleBreak(error: unknown, book: OrderBook<L>): never {
    book.markBroken();
    if (!(error instanceof MillraceError)) throw error;
    const { code, message, field } = error;
    if (code !== 'GAP' && code !== 'DECODE_FAILED') throw error;

    if (code === 'DECODE_FAILED') {
      const notice = { type: 'bad-frame', stream: name, message } as const;
      notify(field ? { ...notice, field } : notice);
      unreadableStarts++;
      if (unreadableStarts >= MAX_UNREADABLE_STARTS) throw error;
    }
    isRebuilding = true;
    reportGap({ stream: name, message: `the book is broken: ${message}` }, notify, onGap);
    throw new MillraceError('GAP', 'the book needs a new snapshot', { retryable: true });
  }

  /** Builds a new book from one subscription, and emits it after the snapshot and each update. */
  function followBook(
    payloads$: Observable<unknown>,
    connection: Connection<M>,
  ): Observable<OrderBook<L>> {
    const book = createOrderBook(options);
    // Every update passes here, so one observer does the work of several operators.
    return new Observable((subscriber) => {
      function error(cause: unknown): void {
        try {
          handleBreak(cause, book);
        } catch (outcome) {
          subscriber.error(outcome);
        }
      }
      const deadline = snapshotDeadline(connection.paused$).subscribe({ error });
      subscriber.add(deadline);
      let hasSnapshot = false;

      return defer(() => build(payloads$, book, connection)).subscribe({
        next() {
          if (hasSnapshot) {
            // A good snapshot alone does not show that updates can be read.
            unreadableStarts = 0;
          } else {
            hasSnapshot = true;
            deadline.unsubscribe();
          }
          subscriber.next(book);
        },
        error,
        complete: () => subscriber.complete(),
      });
    });
  }

  return {
    name,
    onGap,
    // The multiplexer would skip an unreadable update, and a book cannot do without one.
    codec: c.unknown,
    handlesGaps: true,
    replayLatest: true,
    transform(payloads$, { connection, resumed }) {
      if (!resumed) {
        unreadableStarts = 0;
      } else if (!isRebuilding) {
        const message = 'the book was interrupted, and starts again from a snapshot';
        reportGap({ stream: name, message }, notify, onGap);
      }
      isRebuilding = false;
      return followBook(payloads$, connection);
    },
  };
}
