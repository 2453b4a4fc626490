import type { StreamOptions } from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import { Observable, type OperatorFunction } from 'rxjs';
import { compareDecimals } from './decimal.js';
import { createLadder } from './ladder.js';
import type { Book, BookSide, Level } from './types.js';

export interface BookOptions extends StreamOptions {
  /** Levels on each side. `Infinity` gives all that the venue sends. Default 25. */
  readonly depth?: number | undefined;
}

export interface OrderBookOptions<L> {
  /** Orders and tells apart entries of one price. By default a price has one entry. */
  readonly tieBreak?: ((a: L, b: L) => number) | undefined;
}

/** A mutable book, keyed by the value of each price, so `1.10` and `1.1` are one level. */
export interface OrderBook<L extends Level = Level> {
  /** Adds or replaces a level, and freezes it. A size of zero removes it. Takes plain decimals. */
  readonly set: (side: BookSide, level: L) => void;
  /** Empties the book for a new snapshot, which also mends it. */
  readonly clear: () => void;
  /** Marks the book as wrong, so that `topLevels` withholds it until it is cleared. */
  readonly markBroken: () => void;
  readonly isBroken: () => boolean;
  /** Whether the best bid has reached the best ask. */
  readonly isCrossed: () => boolean;
  /** A new array of the best levels, best first. */
  readonly best: (side: BookSide, depth: number) => L[];
  /** Gives a reader of the best levels, whose result keeps its identity until they change. */
  readonly watch: (depth: number) => () => Book<L>;
}

function requireDepth(depth: number): void {
  if (depth === Infinity || (Number.isInteger(depth) && depth >= 1)) return;
  throw invalidArgument('depth must be a whole number, 1 or more');
}

/** Makes an empty book. Setting a level stays cheap however deep the book grows. */
export function createOrderBook<L extends Level = Level>({
  tieBreak,
}: OrderBookOptions<L> = {}): OrderBook<L> {
  const bids = createLadder('bids', tieBreak);
  const asks = createLadder('asks', tieBreak);
  let broken = false;

  return {
    set: (side, level) => (side === 'bids' ? bids : asks).set(level),
    best: (side, depth) => (side === 'bids' ? bids : asks).best(depth),
    markBroken() {
      broken = true;
    },
    isBroken: () => broken,
    clear() {
      bids.clear();
      asks.clear();
      broken = false;
    },
    isCrossed() {
      // The keys are the prices as doubles, negated for bids. They settle nearly every call.
      if (-bids.firstKey() < asks.firstKey()) return false;
      const bid = bids.first();
      const ask = asks.first();
      if (!bid || !ask) return false;
      return compareDecimals(bid.price, ask.price) >= 0;
    },
    watch(depth) {
      requireDepth(depth);
      const readBids = bids.watch(depth);
      const readAsks = asks.watch(depth);
      let view: Book<L> | undefined;
      return () => {
        const topBids = readBids();
        const topAsks = readAsks();
        if (view?.bids === topBids && view.asks === topAsks) return view;
        view = Object.freeze({ bids: topBids, asks: topAsks });
        return view;
      };
    },
  };
}

/**
 * Takes a stream that emits a book after each update, and emits frozen views of its best levels:
 * one for each new book, and then one whenever those levels change.
 */
export function topLevels<L extends Level>(depth = 25): OperatorFunction<OrderBook<L>, Book<L>> {
  requireDepth(depth);
  // Every update passes here, so one observer does the work of `filter`, `map` and `distinctUntilChanged`.
  return (source) =>
    new Observable((subscriber) => {
      if (subscriber.closed) return undefined;
      let watched: OrderBook<L> | undefined;
      let read: () => Book<L>;
      let shown: Book<L> | undefined;
      return source.subscribe({
        next(book) {
          if (book.isBroken()) return;
          if (book !== watched) {
            watched = book;
            read = book.watch(depth);
          }
          const view = read();
          if (view === shown) return;
          shown = view;
          subscriber.next(view);
        },
        error: (error: unknown) => subscriber.error(error),
        complete: () => subscriber.complete(),
      });
    });
}
