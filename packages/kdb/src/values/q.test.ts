import { expect, it } from 'vitest';
import { q } from './q.js';

it('makes a vector of a typed array, as of the same items in an array', () => {
  expect(q.byte(Uint8Array.of(1, 2))).toEqual(q.byte([1, 2]));
  expect(q.byte(Buffer.of(1, 2))).toEqual(q.byte([1, 2]));
  expect(q.long(Int32Array.of(1, 2))).toEqual(q.long([1, 2]));
  expect(q.float(Float64Array.of(1.5, NaN))).toEqual(q.float([1.5, null]));
  expect(q.timestamp(BigInt64Array.of(5n))).toEqual(q.timestamp([5n]));
});

it("keeps q's nulls in the typed array of a vector that came from q", () => {
  for (const make of [q.short, q.int, q.long] as any[]) {
    expect(make(make([1, null]).values)).toEqual(make([1, null]));
  }
});

it('refuses a typed array whose items do not fit', () => {
  expect(() => q.byte(Int16Array.of(256))).toThrow(/Cannot make a q byte/);
  expect(() => q.int(Float64Array.of(1.5))).toThrow(/Cannot make a q int/);
});
