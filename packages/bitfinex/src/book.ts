// The `book` and `rawBook` streams, which differ in their request and in the format of their rows.
import {
  type Book,
  type BookOptions,
  keepBook,
  type Level,
  type OrderBook,
  type OrderBookOptions,
  topLevels,
} from '@millrace/market';
import { Observable } from 'rxjs';
import { requireChoice } from './arguments.js';
import { byOrderId, levelRows, orderRows } from './book-rows.js';
import { type BookRules, createBookUpdater } from './book-updater.js';
import type { ChannelPool } from './channel-pool.js';
import type { BitfinexFrame, DataFrame } from './frames.js';
import type { ChannelRequest } from './requests.js';
import type { BitfinexBookOptions, BitfinexOrder } from './types.js';

const PRECISIONS = ['P0', 'P1', 'P2', 'P3', 'P4'];
const FREQUENCIES = ['F0', 'F1'];

interface BookKind<L extends Level> extends OrderBookOptions<L>, BookRules<L> {
  readonly name: string;
  readonly request: ChannelRequest;
}

/** How many levels to ask for. A checksum covers 25, so fewer would not do. */
function lengthFor(depth: number): string {
  if (depth <= 25) return '25';
  if (depth <= 100) return '100';
  return '250';
}

/** Emits the book after each frame that may have changed it, and errors when it is broken. */
function followFrames<L extends Level>(
  frames$: Observable<unknown>,
  booksBroken$: Observable<never>,
  book: OrderBook<L>,
  rules: BookRules<L>,
): Observable<unknown> {
  // Every update passes here, so one observer does the work of `merge` and `filter`.
  return new Observable((subscriber) => {
    const update = createBookUpdater(book, rules);
    const error = (cause: unknown): void => subscriber.error(cause);
    subscriber.add(booksBroken$.subscribe({ error }));
    return frames$.subscribe({
      next(frame) {
        try {
          const mayHaveChanged = update(frame as DataFrame);
          if (mayHaveChanged) subscriber.next(book);
        } catch (cause) {
          error(cause);
        }
      },
      error,
    });
  });
}

function streamOfKind<L extends Level>(
  pool: ChannelPool,
  kind: BookKind<L>,
  { depth = 25, onGap, idleTimeoutMs }: BookOptions,
): Observable<Book<L>> {
  const spec = keepBook<BitfinexFrame, L>({
    name: kind.name,
    tieBreak: kind.tieBreak,
    notify: pool.notify,
    onGap,
    build: (frames$, book, connection) =>
      followFrames(frames$, pool.sessionOf(connection).booksBroken$, book, kind),
  });
  const request = { ...kind.request, len: lengthFor(depth) };
  return pool.stream(request, { ...spec, idleTimeoutMs }).pipe(topLevels(depth));
}

export function bookStream(
  pool: ChannelPool,
  symbol: string,
  options: BitfinexBookOptions,
): Observable<Book> {
  const prec = requireChoice('precision', options.precision ?? 'P0', PRECISIONS);
  const freq = requireChoice('frequency', options.frequency ?? 'F0', FREQUENCIES);
  const kind = {
    name: `book ${symbol}`,
    request: { channel: 'book', symbol, prec, freq },
    rows: levelRows(),
    neverCrosses: prec === 'P0' && freq === 'F0',
  };
  return streamOfKind(pool, kind, options);
}

export function rawBookStream(
  pool: ChannelPool,
  symbol: string,
  options: BookOptions,
): Observable<Book<BitfinexOrder>> {
  const kind = {
    name: `rawBook ${symbol}`,
    request: { channel: 'book', symbol, prec: 'R0' },
    rows: orderRows(),
    tieBreak: byOrderId,
    neverCrosses: false,
  };
  return streamOfKind(pool, kind, options);
}
