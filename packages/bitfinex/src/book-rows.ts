import * as c from '@millrace/core/codecs';
import {
  type BookSide,
  compareDecimals,
  decimal,
  type Level,
  type OrderBook,
  unsignedDecimal,
} from '@millrace/market';
import { keepSpelling } from './checksum.js';
import { id, row, unsigned } from './records.js';
import type { BitfinexOrder } from './types.js';

/** Gives the codec that applies rows to a book that has just been emptied. */
export type RowApplier<L extends Level> = (book: OrderBook<L>) => c.DirectCodec<unknown>;

const sideOf = (amount: string): BookSide => (amount[0] === '-' ? 'asks' : 'bids');

export const applyLevels: RowApplier<Level> = (book) => {
  const fields = row<{ price: string; count: number; amount: string }>('level', {
    price: unsignedDecimal,
    count: c.integer,
    amount: decimal,
  });
  return c.codec('level', (input) => {
    const { price, count, amount } = fields.read(input);
    const wire = input as string[];
    // With a count of zero, the amount only names the side.
    const level = { price, size: count ? unsigned(amount) : '0' };
    if (price !== wire[0] || amount !== wire[2]) keepSpelling(level, wire[0], wire[2]);
    book.set(sideOf(amount), level);
    return input;
  });
};

export const applyOrders: RowApplier<BitfinexOrder> = (book) => {
  const resting = new Map<string, [BookSide, BitfinexOrder]>();
  const fields = row<{ id: string; price: string; amount: string }>('order', {
    id,
    price: unsignedDecimal,
    amount: decimal,
  });
  return c.codec('order', (input) => {
    const { id, price, amount } = fields.read(input);
    const wireAmount = (input as string[])[2];
    const [side, before] = resting.get(id) ?? [];
    if (side && before) book.set(side, { ...before, size: '0' });
    if (!Number(price)) resting.delete(id);
    else {
      const order = { id, price, size: unsigned(amount) };
      if (amount !== wireAmount) keepSpelling(order, id, wireAmount);
      resting.set(id, [sideOf(amount), order]);
      book.set(sideOf(amount), order);
    }
    return input;
  });
};

export const byOrderId = (a: BitfinexOrder, b: BitfinexOrder): number =>
  compareDecimals(a.id, b.id);
