// Reads `snapshot` and `l2update` frames into an order book.
import { decodeValue, MillraceError } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import {
  type BookSide,
  decimal,
  type Level,
  type OrderBook,
  unsignedDecimal,
} from '@millrace/market';
import { side } from './records.js';
import { SingleChange } from './single-change.js';

/** Describes the levels of a snapshot that could not be read. */
export interface SkippedLevels {
  readonly message: string;
  /** The first of them, such as `bids.3`. */
  readonly field: string;
}

const rows = /* @__PURE__ */ c.array(c.unknown);
const snapshotCodec = /* @__PURE__ */ c.object<Record<BookSide, unknown[]>>('snapshot', {
  bids: rows,
  asks: rows,
});

/** Reads a price and the size that follows it. */
function readLevel(row: unknown, priceIndex: number): Level {
  if (!Array.isArray(row)) return c.reject('an array', row);
  return { price: decimal.read(row[priceIndex]), size: unsignedDecimal.read(row[priceIndex + 1]) };
}

/**
 * Replaces the book's levels with those of a snapshot, whose rows are `[price, size]`.
 * Coinbase has sent sizes such as `0.-10000`. Every new snapshot would hold such a level again, so
 * it is left out and described in the result. Throws only if no level can be read.
 */
export function loadSnapshot(book: OrderBook, frame: unknown): SkippedLevels | undefined {
  const snapshot = decodeValue(snapshotCodec, frame);
  let firstSkipped: { field: string; reason: string } | undefined;
  let skippedCount = 0;
  book.clear();
  for (const bookSide of ['bids', 'asks'] as const) {
    for (const [index, row] of snapshot[bookSide].entries()) {
      try {
        book.set(bookSide, readLevel(row, 0));
      } catch (error) {
        skippedCount++;
        firstSkipped ??= { field: `${bookSide}.${index}`, reason: (error as Error).message };
      }
    }
  }
  if (!firstSkipped) return undefined;

  const { field, reason } = firstSkipped;
  if (skippedCount === snapshot.bids.length + snapshot.asks.length) {
    throw new MillraceError('DECODE_FAILED', `${field}: ${reason}`, { field });
  }
  const message = `left out ${skippedCount} of the snapshot's levels (${field}: ${reason})`;
  return { field, message };
}

/**
 * Makes the function that applies an `l2update` frame, whose changes are `[side, price, size]`.
 * It throws `DECODE_FAILED` if a change cannot be read.
 */
export function updateApplier(book: OrderBook): (frame: unknown) => void {
  // This codec applies each change as it reads it, and returns its input. The enclosing codecs then
  // copy nothing, but still name the field that is at fault.
  const change = c.codec('change', (row) => {
    const level = readLevel(row, 1);
    const isBuy = side.read((row as unknown[])[0]) === 'buy';
    book.set(isBuy ? 'bids' : 'asks', level);
    return row;
  });
  // An update's `time` is left unread: it has been seen to be nonsense beside valid changes.
  const update = c.object<{ changes: unknown[] }>('l2update', { changes: c.array(change) });

  return (frame) => {
    if (frame instanceof SingleChange) book.set(frame.side, frame.level);
    else decodeValue(update, frame);
  };
}
