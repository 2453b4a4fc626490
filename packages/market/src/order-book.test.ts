import { watch } from '@millrace/support';
import fc from 'fast-check';
import { Subject } from 'rxjs';
import { expect, test } from 'vitest';
import { type Book, createOrderBook, type Level, type OrderBook, topLevels } from './index.js';

const change = fc.record({
  side: fc.constantFrom('bids' as const, 'asks' as const),
  tick: fc.integer({ min: 1, max: 400 }),
  size: fc.nat(3),
  padding: fc.constantFrom('', '0', '000'),
});
const byValue = ({ bids, asks }: Book) =>
  [bids, asks].map((levels) => levels.map(({ price, size }) => [Number(price), Number(size)]));

test('views match a naive book, and are emitted exactly when they change', () => {
  const batches = fc.array(fc.array(change, { maxLength: 5 }), { minLength: 300, maxLength: 400 });
  const property = fc.property(batches, (all) => {
    const book = createOrderBook();
    const updated = new Subject<OrderBook>();
    const model = { bids: new Map<number, number>(), asks: new Map<number, number>() };
    const views = [1, 10, Infinity].map((depth) => ({
      depth,
      seen: watch(updated.pipe(topLevels(depth))).values,
      wanted: [] as string[],
    }));
    for (const batch of all) {
      for (const { side, tick, size, padding } of batch) {
        book.set(side, { price: `${tick}.5${padding}`, size: `${size}.0${padding}` });
        if (size) model[side].set(tick + 0.5, size);
        else model[side].delete(tick + 0.5);
      }
      updated.next(book);
      const bids = [...model.bids].sort(([a], [b]) => b - a);
      const asks = [...model.asks].sort(([a], [b]) => a - b);
      for (const { depth, wanted } of views) {
        const text = JSON.stringify([bids.slice(0, depth), asks.slice(0, depth)]);
        if (text !== wanted.at(-1)) wanted.push(text);
      }
    }
    for (const { seen, wanted } of views) {
      expect(seen.map((view) => JSON.stringify(byValue(view)))).toEqual(wanted);
    }
  });
  fc.assert(property, { seed: 3, numRuns: 10 });
});

test('a 50,000-level book stays sorted as it fills and drains', () => {
  const book = createOrderBook();
  const prices = Array.from({ length: 50_000 }, (_, index) => String((index * 7919) % 50_000));
  for (const price of prices) book.set('asks', { price, size: '1' });
  const all = book.best('asks', Infinity);
  expect(all).toHaveLength(50_000);
  expect(all.every(({ price }, index) => price === String(index))).toBe(true);
  for (const price of prices) if (price !== '777') book.set('asks', { price, size: '0' });
  expect(book.best('asks', 5)).toEqual([{ price: '777', size: '1' }]);
});

test('prices that share a double stay apart', () => {
  const book = createOrderBook();
  const prices = ['1.00000000000000000002', '1.00000000000000000001', '1'];
  for (const price of prices.toReversed()) book.set('bids', { price, size: '1' });
  expect(book.best('bids', 5).map(({ price }) => price)).toEqual(prices);
});

test('a view is frozen, and a reader that skipped updates catches up', () => {
  const book = createOrderBook();
  const eager = book.watch(1);
  const lazy = book.watch(1);
  book.set('bids', { price: '5', size: '1' });
  const before = lazy();
  expect([before, before.bids, before.bids[0]].every(Object.isFrozen)).toBe(true);
  book.set('bids', { price: '6', size: '1' });
  eager();
  book.set('bids', { price: '1', size: '1' });
  expect(before.bids[0]?.price).toEqual('5');
  expect(lazy().bids[0]?.price).toEqual('6');
});

test('a tie-break keeps several entries at one price', () => {
  const book = createOrderBook<Level & { id: number }>({ tieBreak: (a, b) => a.id - b.id });
  for (const id of [3, 1, 2]) book.set('bids', { id, price: '5', size: '1' });
  book.set('bids', { id: 2, price: '5.0', size: '0' });
  expect(book.best('bids', 5).map(({ id }) => id)).toEqual([1, 3]);
});

test('a broken book is withheld until it is cleared', () => {
  const book = createOrderBook();
  const updated = new Subject<OrderBook>();
  const { values } = watch(updated.pipe(topLevels()));
  book.set('bids', { price: '5', size: '1' });
  book.markBroken();
  updated.next(book);
  book.clear();
  updated.next(book);
  expect(values).toEqual([{ bids: [], asks: [] }]);
});

test.each([0, -1, 1.5, NaN, '5'])('a depth of %j is refused', (depth) => {
  expect(() => topLevels(depth as number)).toThrow('depth must be');
});
