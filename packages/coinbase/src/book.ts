import { decodeValue, MillraceError } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import {
  type Book,
  type BookOptions,
  type BookSide,
  decimal,
  keepBook,
  type Level,
  type OrderBook,
  topLevels,
  unsignedDecimal,
} from '@millrace/market';
import { filter, map, merge, type Observable } from 'rxjs';
import type { Feed } from './feed.js';
import { type FeedFrame, LoneChange } from './frames.js';
import { side } from './records.js';

/** The books that each connection has subscribed to at some time. */
const booksAsked = /* @__PURE__ */ new WeakMap<object, Set<string>>();

function readLevel(row: unknown, at: number): Level {
  if (!Array.isArray(row)) return c.reject('an array', row);
  return { price: decimal.read(row[at]), size: unsignedDecimal.read(row[at + 1]) };
}

const rows = /* @__PURE__ */ c.array(c.unknown);
const snapshotCodec = /* @__PURE__ */ c.object<Record<BookSide, unknown[]>>('snapshot', {
  bids: rows,
  asks: rows,
});

type OnBadLevels = (details: { readonly message: string; readonly field: string }) => void;

/**
 * Coinbase has sent sizes such as `0.-10000`. Every new snapshot would hold that level again, so it
 * is left out and reported, and the rest of the book goes on.
 */
function loadSnapshot(frame: unknown, book: OrderBook, onBadLevels: OnBadLevels): void {
  const snapshot = decodeValue(snapshotCodec, frame);
  let first: { field: string; reason: string } | undefined;
  let badCount = 0;
  book.clear();
  for (const side of ['bids', 'asks'] as const) {
    for (const [index, row] of snapshot[side].entries()) {
      try {
        book.set(side, readLevel(row, 0));
      } catch (error) {
        badCount++;
        first ??= { field: `${side}.${index}`, reason: (error as Error).message };
      }
    }
  }
  if (!first) return;
  const { field, reason } = first;
  if (badCount === snapshot.bids.length + snapshot.asks.length) {
    throw new MillraceError('DECODE_FAILED', `${field}: ${reason}`, { field });
  }
  onBadLevels({
    field,
    message: `left out ${badCount} of the snapshot's levels (${field}: ${reason})`,
  });
}

/** The update's `time` is left unread: it has been seen to be nonsense beside valid changes. */
function changeApplier(book: OrderBook): c.DirectCodec<unknown> {
  const change = c.codec('change', (row) => {
    const level = readLevel(row, 1);
    const target: BookSide = side.read((row as unknown[])[0]) === 'buy' ? 'bids' : 'asks';
    book.set(target, level);
    // Returning the input spares the enclosing codecs a copy.
    return row;
  });
  return c.object<{ changes: unknown[] }>('l2update', { changes: c.array(change) });
}

function build(
  frames$: Observable<unknown>,
  book: OrderBook,
  isRejoin: boolean,
  onBadLevels: OnBadLevels,
): Observable<unknown> {
  const applyChanges = changeApplier(book);
  let hasSnapshot = false;
  let wasCrossed = false;
  return frames$.pipe(
    filter((frame) => {
      if ((frame as FeedFrame).type === 'snapshot') {
        loadSnapshot(frame, book, onBadLevels);
        wasCrossed = book.isCrossed();
        hasSnapshot = true;
        return true;
      }
      if (!hasSnapshot) {
        // An earlier subscription's last updates can still be on their way.
        if (isRejoin) return false;
        throw new MillraceError('GAP', 'an update came before any snapshot');
      }
      if (frame instanceof LoneChange) book.set(frame.side, frame.level);
      else decodeValue(applyChanges, frame);
      // With no sequence or checksum, crossing is the one sign of a lost update. A snapshot that
      // is crossed itself, as in an auction, is the venue's word.
      const isCrossed = book.isCrossed();
      if (isCrossed && !wasCrossed) throw new MillraceError('GAP', 'a bid reached the best ask');
      wasCrossed = isCrossed;
      return true;
    }),
  );
}

export function bookStream(
  feed: Feed,
  channel: string,
  product: string,
  { depth, onGap, idleTimeoutMs }: BookOptions,
): Observable<Book> {
  const name = `book ${product}`;
  // A frame that the socket skipped names no product, so it may have been any book's update.
  const doubts$ = feed.socket.notices$.pipe(
    filter(({ type, stream }) => type === 'bad-frame' && stream === 'messages'),
    map(() => {
      throw new MillraceError('GAP', 'an unreadable frame may have been an update');
    }),
  );
  const onBadLevels: OnBadLevels = (details) =>
    feed.socket.notify({ type: 'bad-frame', stream: name, ...details });
  const spec = keepBook<FeedFrame>({
    name,
    notify: feed.socket.notify,
    onGap,
    build(frames$, book, connection) {
      const products = booksAsked.get(connection) ?? new Set();
      const isRejoin = products.has(product);
      booksAsked.set(connection, products.add(product));
      return merge(doubts$, build(frames$, book, isRejoin, onBadLevels));
    },
  });
  return feed.stream(channel, product, { ...spec, idleTimeoutMs }).pipe(topLevels(depth));
}
