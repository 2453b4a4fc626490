import { decodeValue, MillraceError } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import type { Level, OrderBook } from '@millrace/market';
import type { ApplyRow, Row, RowFormat } from './book-rows.js';
import { checksumOf } from './checksum.js';
import { type DataFrame, isSnapshot } from './frames.js';

export interface BookRules<L extends Level> {
  readonly rows: RowFormat<L>;
  /** Whether the book is whole after every update, so that crossing can only mean a loss. */
  readonly neverCrosses: boolean;
}

function applyDecoded(applyRow: ApplyRow, row: Row, wireRow: unknown): void {
  applyRow(row, row === wireRow ? undefined : (wireRow as Row));
}

/**
 * Makes the function that applies one subscription's frames to a book. It returns whether the frame
 * may have changed the book, and throws `GAP` or `DECODE_FAILED` if the book can no longer be trusted.
 */
export function createBookUpdater<L extends Level>(
  book: OrderBook<L>,
  { rows, neverCrosses }: BookRules<L>,
): (frame: DataFrame) => boolean {
  /** It is absent until the first snapshot. */
  let applyRow: ApplyRow | undefined;
  let checksCrossing = false;

  function loadSnapshot(wireRows: unknown[], { hasPlainRows, sequence }: DataFrame): void {
    book.clear();
    applyRow = rows.applyTo(book);
    if (hasPlainRows) {
      for (const row of wireRows) applyRow(row as Row);
    } else {
      const decodedRows = decodeValue(c.array(rows.codec), wireRows);
      for (const [index, row] of decodedRows.entries()) {
        applyDecoded(applyRow, row, wireRows[index]);
      }
    }
    // Without sequence numbers, crossing is the earliest sign of a lost update.
    checksCrossing = neverCrosses && sequence === undefined && !book.isCrossed();
  }

  function applyUpdate(apply: ApplyRow, { body, hasPlainRows }: DataFrame): void {
    if (hasPlainRows) apply(body as Row);
    else applyDecoded(apply, decodeValue(rows.codec, body), body);
    if (checksCrossing && book.isCrossed()) {
      throw new MillraceError('GAP', 'a bid reached the best ask');
    }
  }

  function verifyChecksum(checksum: unknown): void {
    if (decodeValue(c.integer, checksum) !== checksumOf(book)) {
      throw new MillraceError('GAP', 'its checksum does not match');
    }
  }

  return (frame) => {
    const { label, body } = frame;
    // Bitfinex may add labels, and those that we do not know are skipped.
    if (label && label !== 'cs') return false;
    if (!label && isSnapshot(body)) {
      loadSnapshot(body, frame);
      return true;
    }
    if (!applyRow) throw new MillraceError('GAP', 'an update came before any snapshot');
    if (label === 'cs') {
      verifyChecksum(body);
      return false;
    }
    applyUpdate(applyRow, frame);
    return true;
  };
}
