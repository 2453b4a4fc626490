import { invalidArgument } from '@millrace/core/internal';
import { fromPlain, storeArgument, storedVectorOf, stringOf } from './from-plain.js';
import {
  atom,
  haveSameLength,
  dict,
  list,
  type QAtomOf,
  type QDict,
  type QList,
  type QTable,
  type QType,
  type QValue,
  type QVectorOf,
  type Stored,
  table,
} from './model.js';
import type { QInputs } from './store.js';
import { TYPES, vectorOf } from './types.js';

type NumberArray =
  | Int8Array
  | Uint8Array
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array
  | Float32Array
  | Float64Array;

/** The typed arrays whose items are an `Item`. */
type TypedArrayOf<Item> =
  | (number extends Item ? NumberArray : never)
  | (bigint extends Item ? BigInt64Array | BigUint64Array : never);

/**
 * Makes an atom of one value, and a vector of an array or typed array. `null` is the type's null.
 */
export interface QConstructor<T extends QType> {
  (value: QInputs[T]): QAtomOf<T>;
  (values: readonly QInputs[T][] | TypedArrayOf<QInputs[T]>): QVectorOf<T>;
}

type Columns = Readonly<Record<string, unknown>>;
type TypeConstructors = { readonly [T in QType]: QConstructor<T> };

export interface QConstructors extends TypeConstructors {
  /** A vector of the text's bytes. A bare string means the same. */
  readonly string: (text: string) => QVectorOf<'char'>;
  /** A general list, even if its items are alike. */
  readonly list: (items: readonly unknown[]) => QList;
  readonly dict: (keys: unknown, values: unknown) => QDict;
  readonly table: (columns: Columns) => QTable;
  readonly keyedTable: (keys: Columns, values: Columns) => QDict;
  /** As `` `s#value ``. The data is not checked. */
  readonly attribute: <V extends QValue>(attribute: 's' | 'u' | 'p' | 'g', value: V) => V;
}

function atomOrVector(type: QType, input: unknown): QValue {
  const isTypedArray = ArrayBuffer.isView(input) && 'length' in input;
  if (!isTypedArray && !Array.isArray(input)) return atom(type, storeArgument(type, input));
  // An array of the type's own storage holds nulls as q does, where a plain array has `null`.
  const stored = isTypedArray ? storedVectorOf(input) : undefined;
  if (stored?.type === type) return vectorOf(type, Array.from<Stored>(stored.values));
  const items = Array.from(input as ArrayLike<unknown>, (item) => storeArgument(type, item));
  return vectorOf(type, items);
}

function toDict(keys: unknown, values: unknown): QDict {
  const result = dict(fromPlain(keys), fromPlain(values));
  if (!haveSameLength([result.keys, result.values])) {
    throw invalidArgument('Keys and values must be lists of one length');
  }
  return result;
}

function toTable(columns: Columns): QTable {
  const names = Object.keys(columns).map((name) => storeArgument('symbol', name) as string);
  const values = Object.values(columns).map((column) => fromPlain(column));
  if (!haveSameLength(values)) throw invalidArgument('Columns must be lists of one length');
  return table(names, values);
}

function withAttribute<V extends QValue>(name: string, value: V): V {
  // q numbers these from 1, which leaves 0 for a name that is not among them.
  const attribute = ['s', 'u', 'p', 'g'].indexOf(name) + 1;
  if (attribute && 'attribute' in value) return { ...value, attribute };
  if (name === 's' && value.kind === 'dict') {
    return { ...value, sorted: true, keys: withAttribute(name, value.keys) };
  }
  throw invalidArgument(`A value of kind ${value.kind} cannot have the attribute ${name}`);
}

function createConstructors(): QConstructors {
  const types = (Object.keys(TYPES) as QType[]).map((type) => [
    type,
    (input: unknown) => atomOrVector(type, input),
  ]);
  return {
    ...(Object.fromEntries(types) as TypeConstructors),
    string(text) {
      if (typeof text !== 'string') throw invalidArgument('q.string takes a string');
      return stringOf(text) as QVectorOf<'char'>;
    },
    list: (items) => list(Array.from(items, (item) => fromPlain(item))),
    dict: toDict,
    table: toTable,
    keyedTable: (keys, values) => toDict(toTable(keys), toTable(values)),
    attribute: withAttribute,
  };
}

/** Builds typed values: `q.symbol('IBM')`, `q.int([1, 2])`. What does not fit its type throws. */
export const q: QConstructors = /* @__PURE__ */ createConstructors();
