import fc from 'fast-check';
import { q, type QType, type QValue } from '../index.js';
import { atom, dict, list, NULL, Q, table, vector } from '../values/model.js';
import { TYPES } from '../values/types.js';
import { decodeText } from '../values/utf8.js';

export const ALL_TYPES = Object.keys(TYPES) as QType[];

/** Any bytes but zero, whether or not they are UTF-8, and names that objects inherit. */
const symbol = fc.oneof(
  fc.uint8Array({ min: 1, maxLength: 6 }).map(decodeText),
  fc.string({ unit: 'grapheme', maxLength: 30 }).map((text) => text.replaceAll('\0', '')),
  fc.constantFrom('__proto__', 'constructor', 'toString', ''),
);
const attribute = fc.nat(4);

/** Every bit pattern, with nulls and infinities more often than chance would give. */
export function vectors(type: QType, length: number): fc.Arbitrary<any> {
  const size = { minLength: length, maxLength: length };
  const { Storage } = TYPES[type] as any;
  if (!Storage) {
    return fc.array(type === 'guid' ? fc.uuid() : symbol, size).map((all) => vector(type, all));
  }
  const bytes = length * Storage.BYTES_PER_ELEMENT;
  const random = fc
    .uint8Array({ minLength: bytes, maxLength: bytes, max: type === 'boolean' ? 1 : 255 })
    .map((all) => vector(type, new Storage(all.buffer)));
  if (Storage === Uint8Array) return random;
  const special = fc.array(fc.constantFrom('0N', '0W', '-0W'), size).map((q as any)[type]);
  return fc.oneof({ arbitrary: random, weight: 3 }, { arbitrary: special, weight: 1 });
}

const types = fc.constantFrom(...ALL_TYPES);
const atoms = types.chain((type) => vectors(type, 1).map(({ values }) => atom(type, values[0])));
const others = fc
  .oneof(
    fc.record({ kind: fc.constant('error'), message: symbol }),
    fc.record({ kind: fc.constant('lambda'), namespace: symbol, source: symbol }),
    fc.record({
      kind: fc.constant('primitive'),
      code: fc.constantFrom(101, 102, 103),
      index: fc.integer({ min: 1, max: 255 }),
    }),
  )
  .map((fields) => ({ [Q]: true, ...fields }));

function lists(length: number, depth: number): fc.Arbitrary<QValue> {
  const simple = types.chain((type) => vectors(type, length));
  const general = () => fc.array(values(depth - 1), { minLength: length, maxLength: length });
  const plain = depth
    ? fc.oneof(
        simple,
        general().map((items) => list(items)),
      )
    : simple;
  return fc.tuple(plain, attribute).map(([value, attribute]) => ({ ...value, attribute }));
}

function tables(length: number, depth: number): fc.Arbitrary<QValue> {
  const columns = fc.array(fc.tuple(symbol, lists(length, depth)), { minLength: 1, maxLength: 3 });
  return columns.map((all) =>
    table(
      all.map(([name]) => name),
      all.map(([, column]) => column),
    ),
  );
}

/** Any q value, nested to at most `depth` lists. */
export function values(depth = 2): fc.Arbitrary<QValue> {
  const sized = fc.nat(3).chain((length) => {
    const side = fc.oneof(lists(length, depth), tables(length, depth));
    const dicts = fc.tuple(side, side, fc.boolean()).map((parts) => dict(...parts));
    return fc.oneof(side, side, dicts);
  });
  const derived = fc
    .tuple(fc.integer({ min: 104, max: 111 }), others)
    .map(([code, part]) => ({ [Q]: true, kind: 'derived', code, parts: [part] }));
  return fc.oneof(atoms, atoms, sized, sized, sized, sized, others, derived, fc.constant(NULL));
}
