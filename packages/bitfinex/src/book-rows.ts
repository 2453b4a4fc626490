import * as c from '@millrace/core/codecs';
import {
  type BookSide,
  compareDecimals,
  decimal,
  isZero,
  type Level,
  type OrderBook,
  unsignedDecimal,
} from '@millrace/market';
import { keepSpelling } from './checksum.js';
import { id, row, unsigned } from './records.js';
import type { BitfinexOrder } from './types.js';

/** Three plain decimals: price, count and amount, or in a raw book order id, price and amount. */
export type Row = readonly [string, string, string];

/** How the rows of one kind of book are read. */
export interface RowFormat<L extends Level> {
  readonly codec: c.DirectCodec<Row>;
  /** For a book that has just been emptied. `wire` is the row as it came, where that differs. */
  readonly applier: (book: OrderBook<L>) => (row: Row, wire?: Row) => void;
}

const sideOf = (amount: string): BookSide => (amount[0] === '-' ? 'asks' : 'bids');

/** Hands back the input itself if it needs no expanding. */
function rowCodec(fields: Record<string, c.DirectCodec<string>>): c.DirectCodec<Row> {
  const { read } = row<Record<string, string>>('row', fields);
  return c.codec('row', (input) => {
    const values = Object.values(read(input));
    const isAsItCame = values.every((value, index) => value === (input as unknown[])[index]);
    return (isAsItCame ? input : values) as Row;
  });
}

export function levelRows(): RowFormat<Level> {
  return {
    codec: rowCodec({ price: unsignedDecimal, count: unsignedDecimal, amount: decimal }),
    applier: (book) => (row, wire) => {
      // With a count of zero, the amount only names the side.
      const level = { price: row[0], size: isZero(row[1]) ? '0' : unsigned(row[2]) };
      if (wire) keepSpelling(level, wire);
      book.set(sideOf(row[2]), level);
    },
  };
}

export function orderRows(): RowFormat<BitfinexOrder> {
  return {
    codec: rowCodec({ id, price: unsignedDecimal, amount: decimal }),
    applier(book) {
      const resting = new Map<string, [BookSide, BitfinexOrder]>();
      return ([id, price, amount], wire) => {
        const before = resting.get(id);
        if (before) book.set(before[0], { ...before[1], size: '0' });
        if (isZero(price)) resting.delete(id);
        else {
          const order = { id, price, size: unsigned(amount) };
          if (wire) keepSpelling(order, wire);
          resting.set(id, [sideOf(amount), order]);
          book.set(sideOf(amount), order);
        }
      };
    },
  };
}

export const byOrderId = (a: BitfinexOrder, b: BitfinexOrder): number =>
  compareDecimals(a.id, b.id);
