// The rows of the two kinds of book: one row for each price level, or one for each order.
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
import { keepWireSpelling } from './checksum.js';
import { numericId, positionalCodec, withoutSign } from './records.js';
import type { BitfinexOrder } from './types.js';

/** Three plain decimals: price, count and amount, or in a raw book order id, price and amount. */
export type Row = readonly [string, string, string];

/** Applies a row to a book. `wireRow` is the row as it came, and is given only if that differs. */
export type ApplyRow = (row: Row, wireRow?: Row) => void;

/** How the rows of one kind of book are read. */
export interface RowFormat<L extends Level> {
  /** Gives back the very row that it was given, unless it had to expand an exponent. */
  readonly codec: c.DirectCodec<Row>;
  /** Call it anew each time that the book has been emptied. */
  readonly applyTo: (book: OrderBook<L>) => ApplyRow;
}

const sideOf = (amount: string): BookSide => (amount[0] === '-' ? 'asks' : 'bids');

function rowCodec(fields: Record<string, c.DirectCodec<string>>): c.DirectCodec<Row> {
  const namedFields = positionalCodec<Record<string, string>>('row', fields);
  return c.codec('row', (input) => {
    const values = Object.values(namedFields.read(input));
    const isUnchanged = values.every((value, index) => value === (input as unknown[])[index]);
    return (isUnchanged ? input : values) as Row;
  });
}

export function levelRows(): RowFormat<Level> {
  return {
    codec: rowCodec({ price: unsignedDecimal, count: unsignedDecimal, amount: decimal }),
    applyTo: (book) => (row, wireRow) => {
      const price = row[0];
      const count = row[1];
      const amount = row[2];
      // A count of zero removes the level, and the amount then only names the side.
      const level = { price, size: isZero(count) ? '0' : withoutSign(amount) };
      if (wireRow) keepWireSpelling(level, wireRow);
      book.set(sideOf(amount), level);
    },
  };
}

export function orderRows(): RowFormat<BitfinexOrder> {
  return {
    codec: rowCodec({ id: numericId, price: unsignedDecimal, amount: decimal }),
    applyTo(book) {
      // The book is keyed by price, but a row that moves or removes an order names only its id.
      const restingOrders = new Map<string, { side: BookSide; order: BitfinexOrder }>();
      return ([id, price, amount], wireRow) => {
        const previous = restingOrders.get(id);
        if (previous) book.set(previous.side, { ...previous.order, size: '0' });
        if (isZero(price)) {
          restingOrders.delete(id);
          return;
        }
        const side = sideOf(amount);
        const order = { id, price, size: withoutSign(amount) };
        if (wireRow) keepWireSpelling(order, wireRow);
        restingOrders.set(id, { side, order });
        book.set(side, order);
      };
    },
  };
}

export const byOrderId = (a: BitfinexOrder, b: BitfinexOrder): number =>
  compareDecimals(a.id, b.id);
