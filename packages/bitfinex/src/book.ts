import { decodeValue, MillraceError } from '@millrace/core';
import * as c from '@millrace/core/codecs';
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
import { byOrderId, levelRows, orderRows, type Row, type RowFormat } from './book-rows.js';
import { checksumOf } from './checksum.js';
import type { Feed } from './feed.js';
import { type BitfinexFrame, type DataFrame, isSnapshot } from './frames.js';
import type { ChannelRequest } from './requests.js';
import type { BitfinexBookOptions, BitfinexOrder } from './types.js';

interface BookKind<L extends Level> extends OrderBookOptions<L> {
  readonly name: string;
  readonly request: ChannelRequest;
  readonly rows: RowFormat<L>;
  /** Whether each update leaves a whole book, which therefore never crosses. */
  readonly neverCrosses: boolean;
}

/** Applies one subscription's frames. The result tells whether a frame may have changed the book. */
function follower<L extends Level>(
  book: OrderBook<L>,
  { rows, neverCrosses }: BookKind<L>,
): (frame: DataFrame) => boolean {
  let apply: ((row: Row, wire?: Row) => void) | undefined;
  const checkedRow = c.codec('row', (wire) => {
    const row = rows.codec.read(wire);
    apply?.(row, row === wire ? undefined : (wire as Row));
    return wire;
  });
  let checksCrossing = false;
  return ({ label, body, sequence, hasPlainRows }) => {
    if (label && label !== 'cs') return false;
    if (!label && isSnapshot(body)) {
      book.clear();
      apply = rows.applier(book);
      if (hasPlainRows) for (const row of body) apply(row as Row);
      else decodeValue(c.array(checkedRow), body);
      // Without sequence numbers, crossing is the earliest sign of a lost update.
      checksCrossing = neverCrosses && sequence === undefined && !book.isCrossed();
      return true;
    }
    if (!apply) throw new MillraceError('GAP', 'an update came before any snapshot');
    if (label) {
      if (decodeValue(c.integer, body) === checksumOf(book)) return false;
      throw new MillraceError('GAP', 'its checksum does not match');
    }
    if (hasPlainRows) apply(body as Row);
    else decodeValue(checkedRow, body);
    if (checksCrossing && book.isCrossed()) {
      throw new MillraceError('GAP', 'a bid reached the best ask');
    }
    return true;
  };
}

function keptStream<L extends Level>(
  feed: Feed,
  kind: BookKind<L>,
  { depth = 25, onGap, idleTimeoutMs }: BookOptions,
): Observable<Book<L>> {
  const spec = keepBook<BitfinexFrame, L>({
    ...{ name: kind.name, tieBreak: kind.tieBreak, notify: feed.notify, onGap },
    build: (frames$, book, connection) =>
      new Observable((subscriber) => {
        const follow = follower(book, kind);
        const error = (cause: unknown): void => subscriber.error(cause);
        subscriber.add(feed.sessionOf(connection).breaks$.subscribe({ error }));
        return frames$.subscribe({
          next(frame) {
            try {
              if (follow(frame as DataFrame)) subscriber.next(book);
            } catch (cause) {
              error(cause);
            }
          },
          error,
        });
      }),
  });
  // A checksum covers 25 levels, so fewer are never asked for.
  const len = String([25, 100].find((length) => depth <= length) ?? 250);
  return feed.stream({ ...kind.request, len }, { ...spec, idleTimeoutMs }).pipe(topLevels(depth));
}

export function bookStream(
  feed: Feed,
  symbol: string,
  options: BitfinexBookOptions,
): Observable<Book> {
  const prec = requireChoice('precision', options.precision ?? 'P0', [
    'P0',
    'P1',
    'P2',
    'P3',
    'P4',
  ]);
  const freq = requireChoice('frequency', options.frequency ?? 'F0', ['F0', 'F1']);
  const kind = {
    name: `book ${symbol}`,
    request: { channel: 'book', symbol, prec, freq },
    rows: levelRows(),
    neverCrosses: prec === 'P0' && freq === 'F0',
  };
  return keptStream(feed, kind, options);
}

export function rawBookStream(
  feed: Feed,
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
  return keptStream(feed, kind, options);
}
