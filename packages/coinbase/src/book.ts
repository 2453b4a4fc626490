import { type Connection, MillraceError } from '@millrace/core';
import { type Book, type BookOptions, keepBook, type OrderBook, topLevels } from '@millrace/market';
import { filter, map, merge, type Observable } from 'rxjs';
import { loadSnapshot, type SkippedLevels, updateApplier } from './book-frames.js';
import type { FeedSocket } from './feed-socket.js';
import type { FeedFrame } from './frames.js';

type BookState = 'awaiting-snapshot' | 'uncrossed' | 'crossed';

/**
 * Makes the function that applies one subscription's frames to a book. It returns whether the frame
 * was applied, and throws `GAP` or `DECODE_FAILED` if the book can no longer be trusted.
 */
function createLevel2Updater(
  book: OrderBook,
  isResubscription: boolean,
  onSkipped: (skipped: SkippedLevels) => void,
): (frame: unknown) => boolean {
  const applyUpdate = updateApplier(book);
  let state: BookState = 'awaiting-snapshot';

  return (frame) => {
    if ((frame as FeedFrame).type === 'snapshot') {
      const skipped = loadSnapshot(book, frame);
      if (skipped) onSkipped(skipped);
      // A snapshot can itself be crossed, as in an auction, and is believed.
      state = book.isCrossed() ? 'crossed' : 'uncrossed';
      return true;
    }
    if (state === 'awaiting-snapshot') {
      // An earlier subscription's last updates can still be on their way.
      if (isResubscription) return false;
      throw new MillraceError('GAP', 'an update came before any snapshot');
    }
    applyUpdate(frame);
    // With no sequence number or checksum, crossing is the only sign of a lost update.
    if (!book.isCrossed()) state = 'uncrossed';
    else if (state === 'uncrossed') throw new MillraceError('GAP', 'a bid reached the best ask');
    return true;
  };
}

/** Errors with `GAP` when the socket skips a frame. That names no product, so any book may lack it. */
function failOnUnreadableFrame({ socket }: FeedSocket): Observable<never> {
  return socket.notices$.pipe(
    filter(({ type, stream }) => type === 'bad-frame' && stream === 'messages'),
    map(() => {
      throw new MillraceError('GAP', 'an unreadable frame may have been an update');
    }),
  );
}

/** Makes a client's `book` streams, which come from `level2` or `level2_batch`. */
export function createBookStreams(
  feed: FeedSocket,
  channel: string,
): (product: string, options: BookOptions) => Observable<Book> {
  const { notify } = feed.socket;
  const productsByConnection = new WeakMap<Connection<FeedFrame>, Set<string>>();

  /** Notes a subscription, and says whether this connection has had one to the same book before. */
  function noteSubscription(connection: Connection<FeedFrame>, product: string): boolean {
    const products = productsByConnection.get(connection) ?? new Set();
    const isResubscription = products.has(product);
    products.add(product);
    productsByConnection.set(connection, products);
    return isResubscription;
  }

  return (product, { depth, onGap, idleTimeoutMs }) => {
    const name = `book ${product}`;
    const onSkipped = (skipped: SkippedLevels): void =>
      notify({ type: 'bad-frame', stream: name, ...skipped });
    const spec = keepBook<FeedFrame>({
      name,
      notify,
      onGap,
      build(frames$, book, connection) {
        const isResubscription = noteSubscription(connection, product);
        const update = createLevel2Updater(book, isResubscription, onSkipped);
        return merge(failOnUnreadableFrame(feed), frames$.pipe(filter(update)));
      },
    });
    return feed.stream(channel, product, { ...spec, idleTimeoutMs }).pipe(topLevels(depth));
  };
}
