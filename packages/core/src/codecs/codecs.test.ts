import * as t from 'io-ts';
import { expect, it } from 'vitest';
import { decodeValue } from '../index.js';
import * as c from './index.js';

it.each([
  [5, 5n],
  [10n ** 30n, 10n ** 30n],
  ['-12', -12n],
  ['1e+43', 10n ** 43n],
  ['1.50e1', 15n],
  ['0xFF', 255n],
])('reads %s as an amount', (input, amount) => {
  expect(decodeValue(c.amount, input)).toBe(amount);
});

it.each([1.5, 2 ** 53, '', ' 1', '1.5', '0x', true, null, {}])(
  'refuses %j as an amount or integer',
  (input) => {
    expect(() => decodeValue(c.amount, input)).toThrow(
      expect.objectContaining({ code: 'DECODE_FAILED' }),
    );
    expect(() => decodeValue(c.integer, input)).toThrow(
      expect.objectContaining({ code: 'DECODE_FAILED' }),
    );
  },
);

it('refuses an amount of endless length', () => {
  expect(() => decodeValue(c.amount, '1e999999999')).toThrow('more than 4096 digits');
});

it('keeps unknown fields, leaves its input alone, and changes no prototype', () => {
  const codec = c.object('Tx', {
    fees: c.array(c.amount),
    to: c.nullable(c.string),
    note: c.optional(c.string),
  });
  const text = '{"fees":[1],"extra":2,"__proto__":{"polluted":true}}';
  const input = JSON.parse(text);
  const output: any = decodeValue(codec, input);
  expect(output).toMatchObject({ fees: [1n], extra: 2, to: null });
  expect(['note' in output, output.polluted]).toEqual([false, undefined]);
  expect(input).toEqual(JSON.parse(text));
});

it('names the field in an io-ts codec, past unions and intersections', () => {
  const codec = t.intersection([
    t.type({}),
    t.type({ a: t.union([t.null, t.array(t.type({ b: t.string }))]) }),
  ]);
  expect(() => decodeValue(codec, { a: [{ b: 1 }] })).toThrow('a.0.b: expected string, got 1');
});

it('nests inside io-ts codecs, and takes them as fields', () => {
  const inner = c.object('Inner', { value: c.amount, tag: t.literal('x') });
  const codec = t.type({ inner: c.toIoTs(inner) });
  expect(decodeValue(codec, { inner: { value: '7', tag: 'x' } })).toEqual({
    inner: { value: 7n, tag: 'x' },
  });
  expect(() => decodeValue(codec, { inner: { value: 7, tag: 'y' } })).toThrow(
    'inner.tag: expected "x", got "y"',
  );
  expect([7n, '7'].map(c.toIoTs(c.amount).is)).toEqual([true, false]);
});

it('reads hex integers as BigInt does, and refuses any other character', () => {
  for (const text of [
    '0x0',
    '0xaF09',
    '0xfffffffffffff',
    '0x1fffffffffffff',
    '0x00000000000000001',
  ]) {
    expect(decodeValue(c.integer, text)).toBe(Number(BigInt(text)));
  }
  for (const digits of ['', '/', ':', '@', 'G', '`', 'g', '1 ', '-1', 'ɡ', '20000000000000']) {
    expect(() => decodeValue(c.integer, `0x${digits}`)).toThrow(/integer/);
  }
});
