import assert from 'node:assert';
import fc from 'fast-check';
import * as t from 'io-ts';
import * as D from 'io-ts/lib/Decoder.js';
import { PathReporter } from 'io-ts/lib/PathReporter.js';
import { firstValueFrom, of } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { decode, decodeValue } from '../index.js';
import * as c from './index.js';
import { jsonType } from './internal.js';

const fee = c.object('Fee', { value: c.amount, to: c.nullable(c.string) });
const tx = c.object('Tx', { id: c.string, fees: c.optional(c.array(fee)), meta: c.unknown });
const dateOf = (input) => t.success(new Date(input));
const DateType = new t.Type('Date', (value) => value instanceof Date, dateOf, Number);

describe('toIoTs', () => {
  it('reports every bad field with its path', () => {
    const input = { tx: { id: 10n ** 30n, fees: [{ value: 1 }, { value: 'x', to: 5 }] } };
    expect(PathReporter.report(t.type({ tx: c.toIoTs(tx) }).decode(input))).toEqual([
      'tx.id: expected a string, got 1000000000000000000000000000000',
      'tx.fees.1.value: expected an exact whole amount, got "x"',
      'tx.fees.1.to: expected a string, got 5',
    ]);
  });

  it('reports the fields below a conversion, or else its own refusal', () => {
    const Paid = c.toIoTs(c.map(fee, ({ value }) => value || c.reject('a fee', value)));
    expect(PathReporter.report(Paid.decode({ to: 1 }))).toHaveLength(2);
    expect(PathReporter.report(Paid.decode({ value: 0 }))).toEqual(['expected a fee, got 0']);
  });

  it('tells a decoded value from one that could be decoded', () => {
    const { is } = c.toIoTs(c.object('Paid', { fee, at: c.optional(DateType) }));
    expect(is({ fee: { value: 1n, to: null }, at: new Date() })).toBe(true);
    expect(is({ fee: { value: 1n, to: null }, at: 5 })).toBe(false);
    expect(is({ fee: { value: 1n, to: null }, at: null })).toBe(false);
    expect(is({ fee: { value: 1, to: null } })).toBe(false);
    expect(is({ fee: { value: 1n } })).toBe(false);
  });
});

describe('a JSON type', () => {
  const Tx = jsonType(tx);

  it('writes amounts as text, and other bigints as a tag', () => {
    const json = { id: 'a', fees: [{ value: '5', to: null }], meta: [{ $bigint: '6' }] };
    const value = { id: 'a', fees: [{ value: 5n, to: null }], meta: [6n] };
    expect(Tx.encode(value)).toEqual(json);
    expect(Tx.decode(json)).toEqual(t.success(value));
  });

  it('reads back whatever it wrote, through JSON text', () => {
    const key = fc.constantFrom('$bigint', '$$bigint', 'bigint', '__proto__', 'constructor');
    const { anything } = fc.letrec((tie) => ({
      anything: fc.oneof(
        { maxDepth: 4 },
        fc.oneof(fc.bigInt(), fc.integer(), fc.constantFrom('5', '$n5', null)),
        fc.array(tie('anything'), { maxLength: 3 }),
        fc.array(fc.tuple(key, tie('anything')), { maxLength: 2 }).map(Object.fromEntries),
      ),
    }));
    const fees = fc.option(
      fc.array(fc.record({ value: fc.bigInt(), valueOf: anything }, { noNullPrototype: true })),
    );
    const input = fc.record(
      { id: fc.string(), fees, meta: anything, extra: anything },
      { noNullPrototype: true },
    );
    const property = fc.property(input, (raw) => {
      const value = decodeValue(tx, raw);
      expect(Tx.is(value)).toBe(true);
      assert.deepStrictEqual(decodeValue(Tx, JSON.parse(JSON.stringify(Tx.encode(value)))), value);
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });

  it("leaves a user's own fields to the user's type", () => {
    const Paid = t.intersection([jsonType(fee), t.type({ at: DateType })]);
    const value = { value: 5n, to: null, at: new Date(7) };
    expect(Paid.encode(value)).toEqual({ value: '5', to: null, at: 7 });
    expect(Paid.decode(Paid.encode(value))).toEqual(t.success(value));
  });
});

describe('a decoder from io-ts/Decoder', () => {
  const order = D.struct({ fills: D.nullable(D.array(D.struct({ size: D.number }))) });

  it('serves as a codec', async () => {
    const value = { fills: [{ size: 1 }] };
    expect(await firstValueFrom(of(value).pipe(decode(order)))).toEqual(value);
    expect(decodeValue(c.array(order), [value])).toEqual([value]);
  });

  it('names the bad field, past the members of a union', () => {
    expect(() => decodeValue(order, { fills: [{ size: 1 }, { size: '2' }] })).toThrow(
      'fills.1.size: expected number, got "2"',
    );
    expect(() => decodeValue(order, 5n)).toThrow('expected Record<string, unknown>, got 5');
  });
});
