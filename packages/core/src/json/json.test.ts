import fc from 'fast-check';
import { parse as parseLossless, stringify as stringifyLossless } from 'lossless-json';
import { describe, expect, it } from 'vitest';
import {
  parseJson,
  parseJsonVerbatim,
  parseTaggedJson,
  stringifyJson,
  stringifyTaggedJson,
} from '../index.js';

const seeded = { seed: 53, numRuns: 1000 };
const outcome = (run: () => unknown) => {
  try {
    return { value: run() };
  } catch {
    return 'throws';
  }
};

/** Clustered, so that different integers often round to one double. */
const large = fc.oneof(
  fc.bigInt(2n ** 53n, 2n ** 53n + 4n),
  fc.bigInt(2n ** 53n, 2n ** 256n),
  fc.bigInt(-(2n ** 70n), -(2n ** 53n)),
);
/** Strings that hold what looks like a large number. */
const lookAlike = large.map((n) => `\\":${n},[${n}e5`);
const nested = (...leaves: fc.Arbitrary<unknown>[]) =>
  fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 4 },
      fc.oneof(...leaves, lookAlike, fc.string(), fc.integer(), fc.boolean(), fc.constant(null)),
      fc.array(tie('value')),
      fc.dictionary(fc.stringMatching(/^[a-c1$"]{0,3}$/), tie('value'), { noNullPrototype: true }),
    ),
  })).value;
const exact = nested(
  large,
  fc.integer().map((n) => n / 1000),
);

describe('parseJson', () => {
  it.each([
    ['9007199254740991', 9007199254740991],
    [' 9007199254740993\n', 9007199254740993n],
    [
      '[1e+43, -1E43, 1.5e20, 1e3, 1e-7]',
      [10n ** 43n, -(10n ** 43n), 15n * 10n ** 19n, 1000, 1e-7],
    ],
    [
      '[12345678901234567891.000, 1234567890123456789100e-2]',
      [12345678901234567891n, 12345678901234567891n],
    ],
    ['[12345678901234567891.5]', [Number('12345678901234567891.5')]],
    ['[9007199254740992,9007199254740993]', [9007199254740992n, 9007199254740993n]],
    ['{"a":9007199254740992,"a":9007199254740993}', { a: 9007199254740993n }],
    ['["x:9007199254740992",9007199254740993]', ['x:9007199254740992', 9007199254740993n]],
    ['[1e400]', [10n ** 400n]],
    ['{"v":9007199254740992,"\\u0076":9007199254740993}', { v: 9007199254740993n }],
    ['{"xv":9007199254740992,"v" :\n9007199254740993}', { xv: 2n ** 53n, v: 2n ** 53n + 1n }],
    [
      '{"":9007199254740993,"s":":9007199254740992"}',
      { '': 2n ** 53n + 1n, s: ':9007199254740992' },
    ],
  ])('reads %s', (text, value) => {
    expect(parseJson(text)).toEqual(value);
  });

  it('agrees with lossless-json on large integers, and round-trips them', () => {
    const toNumber = (text: string) =>
      /^-?\d+$/.test(text) && !Number.isSafeInteger(Number(text)) ? BigInt(text) : Number(text);
    fc.assert(
      fc.property(exact, fc.constantFrom(0, 2), (value, indent) => {
        const text = stringifyLossless(value, undefined, indent)!;
        expect(parseJson(text)).toEqual(parseLossless(text, undefined, toNumber));
        expect(parseJsonVerbatim(text)).toEqual(
          parseLossless(text, undefined, (literal) => literal),
        );
        expect(stringifyJson(value)).toBe(stringifyLossless(value));
        expect(parseJson(stringifyJson(value))).toEqual(value);
      }),
      seeded,
    );
  });

  it('finds large members by their keys, in text without escapes or arrays', () => {
    const key = fc.stringMatching(/^[av1:, ]{0,2}$/);
    const leaf = fc.oneof(
      large,
      fc.integer(),
      large.map((n) => `:${n}`),
    );
    const record = (item: fc.Arbitrary<unknown>) =>
      fc.dictionary(key, item, { maxKeys: 3, noNullPrototype: true });
    fc.assert(
      fc.property(record(fc.oneof(leaf, record(leaf))), fc.constantFrom(0, 2), (value, indent) => {
        expect(parseJson(stringifyLossless(value, undefined, indent)!)).toEqual(value);
      }),
      { ...seeded, numRuns: 3000 },
    );
  });

  it('accepts and refuses what JSON.parse does, on damaged text', () => {
    const rounded = (value: unknown) =>
      JSON.stringify(value, (_, item) => (typeof item === 'bigint' ? Number(item) : item));
    fc.assert(
      fc.property(
        exact,
        fc.nat(),
        fc.nat(2),
        fc.stringMatching(/^[-"\\,:.[\]{}0 ]{0,2}$/),
        (value, offset, removedLength, inserted) => {
          const whole = stringifyJson(value);
          const at = offset % whole.length;
          const text = whole.slice(0, at) + inserted + whole.slice(at + removedLength);
          const native = outcome(() => rounded(JSON.parse(text)));
          expect(outcome(() => rounded(parseJson(text)))).toEqual(native);
          expect(outcome(() => parseJsonVerbatim(text)) === 'throws').toBe(native === 'throws');
        },
      ),
      { ...seeded, numRuns: 3000 },
    );
  });

  it.each([
    ['an endless exponent', '[1e999999999]'],
    ['an endless number', '9'.repeat(5000)],
    ['an endless fraction', `[${'9'.repeat(5000)}.5]`],
    ['deep nesting', '['.repeat(257) + ']'.repeat(257)],
    ['deep nesting in a large text', '{"a":'.repeat(1_000_000)],
  ])('refuses %s', (_, text) => {
    expect(() => parseJson(text)).toThrow(expect.objectContaining({ code: 'LIMIT_EXCEEDED' }));
  });

  it.each([parseJson, parseJsonVerbatim, parseTaggedJson])(
    'keeps __proto__ an ordinary key',
    (parse) => {
      const value: any = parse(
        '{"__proto__":{"a":"$n1","b":9007199254740992},"x":{"__proto__":9007199254740993}}',
      );
      expect([value, value.x].map(Object.getPrototypeOf)).toEqual([
        Object.prototype,
        Object.prototype,
      ]);
      expect(Object.keys(value)).toEqual(['__proto__', 'x']);
      expect(String(value.x.__proto__)).toBe('9007199254740993');
    },
  );
});

describe('stringifyJson', () => {
  it('treats dates, holes and undefined as JSON.stringify does', () => {
    const value = { at: new Date(0), gone: undefined, list: [undefined, () => 1], n: 5n };
    expect(stringifyJson(value)).toBe('{"at":"1970-01-01T00:00:00.000Z","list":[null,null],"n":5}');
  });

  it('refuses what JSON would change or cannot end', () => {
    const circular: any = {};
    circular.self = circular;
    expect(() => stringifyJson({ a: 1n, b: NaN })).toThrow('cannot carry NaN');
    expect(() => stringifyJson(undefined)).toThrow('cannot carry undefined');
    expect(() => stringifyJson(circular)).toThrow('circular');
  });
});

it('tagged JSON keeps the type of each value, or refuses it', () => {
  expect(() => stringifyTaggedJson([new Map()])).toThrow('cannot carry a Map');
  const doubles = fc.double().filter((n) => !Object.is(n, -0));
  fc.assert(
    fc.property(
      nested(fc.bigInt(), doubles, fc.date(), fc.uint8Array(), fc.constantFrom('$', '$n5', '$$f')),
      (value) => {
        expect(parseTaggedJson(stringifyTaggedJson(value))).toEqual(value);
      },
    ),
    seeded,
  );
});

it('ignores one byte order mark at the start', () => {
  expect(parseJson('\uFEFF{"a":12345678901234567890}')).toEqual({ a: 12345678901234567890n });
  expect(parseJsonVerbatim('\uFEFF[1.50]')).toEqual(['1.50']);
  expect(parseTaggedJson('\uFEFF"$n5"')).toBe(5n);
  expect(() => parseJson('\uFEFF\uFEFF1')).toThrow('not valid JSON');
});
