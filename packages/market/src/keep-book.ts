import {
  type Connection,
  MillraceError,
  stallTimeout,
  type SubscriptionSpec,
} from '@millrace/core';
import { reportGap } from '@millrace/core/provider';
import * as c from '@millrace/core/codecs';
import { defer, NEVER, Observable } from 'rxjs';
import type { FeedReporting } from './feed.js';
import { createOrderBook, type OrderBook, type OrderBookOptions } from './order-book.js';
import type { Level } from './types.js';

const SNAPSHOT_TIMEOUT_MS = 30_000;
/** Unreadable starts in a row after which another would be no better. */
const MAX_UNREADABLE = 3;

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

/**
 * For providers: the part of a subscription that makes it a book. A break withholds the book,
 * is reported once as a gap, and subscribes again for a new snapshot.
 */
export function keepBook<M, L extends Level = Level>(
  options: KeepBookOptions<M, L>,
): KeptBookSpec<M, L> {
  const { name, notify, onGap, build } = options;
  let gapIsReported = false;
  let unreadable = 0;

  function rebuildAfter(error: unknown, book: OrderBook<L>): never {
    book.markBroken();
    if (!(error instanceof MillraceError)) throw error;
    const { code, message, field } = error;
    if (code === 'DECODE_FAILED') {
      notify({ type: 'bad-frame', stream: name, message, ...(field && { field }) });
      if (++unreadable >= MAX_UNREADABLE) throw error;
    } else if (code !== 'GAP') throw error;
    gapIsReported = true;
    reportGap({ stream: name, message: `the book is broken: ${message}` }, notify, onGap);
    throw new MillraceError('GAP', 'the book needs a new snapshot', { retryable: true });
  }

  return {
    name,
    onGap,
    // The multiplexer would skip an unreadable update, and a book cannot do without one.
    codec: c.unknown,
    handlesGaps: true,
    replayLatest: true,
    transform(payloads$, { connection, resumed }) {
      if (!resumed) unreadable = 0;
      else if (!gapIsReported) {
        const message = 'the book was interrupted, and starts again from a snapshot';
        reportGap({ stream: name, message }, notify, onGap);
      }
      gapIsReported = false;
      const book = createOrderBook(options);

      return new Observable<OrderBook<L>>((subscriber) => {
        function error(cause: unknown): void {
          try {
            rebuildAfter(cause, book);
          } catch (verdict) {
            subscriber.error(verdict);
          }
        }
        const deadline$ = NEVER.pipe(
          stallTimeout({ timeoutMs: SNAPSHOT_TIMEOUT_MS, paused$: connection.paused$ }),
        );
        const deadline = deadline$.subscribe({ error });
        subscriber.add(deadline);
        let states = 0;
        return defer(() => build(payloads$, book, connection)).subscribe({
          next() {
            if (++states === 1) deadline.unsubscribe();
            // A good snapshot alone does not show that updates can be read.
            else unreadable = 0;
            subscriber.next(book);
          },
          error,
          complete: () => subscriber.complete(),
        });
      });
    },
  };
}
