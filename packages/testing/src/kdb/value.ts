/**
 * A q value in the simulator, under q's own type number. An atom (negative) holds what q stores:
 * a `bigint` for the 64-bit integer types, a string for a symbol or a GUID's hex, and otherwise a
 * number. A vector holds an array of those, but a string (10) is a string. A list (0) holds values,
 * a table (98) an object of columns, a dictionary (99) its keys and values, and `::` (101) a zero.
 */
export interface KdbValue {
  readonly type: number;
  readonly value: unknown;
}

/** A row of stored items. A string or list in a cell is a `KdbValue`. */
export type KdbRow = Readonly<Record<string, unknown>>;

export type ColumnsByName = Record<string, KdbValue>;

/** q's type numbers. A vector has its type's number, and an atom the negative of it. */
export const TYPE = {
  list: 0,
  boolean: 1,
  guid: 2,
  byte: 4,
  short: 5,
  int: 6,
  long: 7,
  real: 8,
  float: 9,
  char: 10,
  symbol: 11,
  timestamp: 12,
  month: 13,
  date: 14,
  datetime: 15,
  timespan: 16,
  minute: 17,
  second: 18,
  time: 19,
  table: 98,
  dictionary: 99,
  unaryPrimitive: 101,
  sortedDictionary: 127,
  error: 128,
};

/** q counts dates and times from the start of 2000. */
export const EPOCH_MS = Date.UTC(2000, 0);
export const DAY_MS = 86_400_000;

/** `::`, which q keeps as the first of its unary primitives. */
export const GENERIC_NULL: KdbValue = { type: TYPE.unaryPrimitive, value: 0 };

export const atom = (type: number, value: unknown): KdbValue => ({ type: -type, value });
export const symbol = (name: string): KdbValue => atom(TYPE.symbol, name);
export const listOf = (...items: KdbValue[]): KdbValue => ({ type: TYPE.list, value: items });
export const dictionaryOf = (keys: KdbValue, values: KdbValue): KdbValue => ({
  type: TYPE.dictionary,
  value: [keys, values],
});

export const isAtom = ({ type }: KdbValue): boolean => type < 0;
const isVectorType = (type: number): boolean => type >= TYPE.boolean && type <= TYPE.time;

/** A vector of stored items. Chars are given as bytes, and kept as one string. */
function vectorOf(type: number, items: unknown[]): KdbValue {
  return { type, value: type === TYPE.char ? Buffer.from(items as number[]).toString() : items };
}

/** The type number of a column. Strings and nested lists make a general list. */
export function columnType(name: string): number {
  if (name === 'string' || name.endsWith('[]')) return TYPE.list;
  const type = Object.entries(TYPE).find(([each]) => each === name)?.[1];
  if (type === undefined || !isVectorType(type)) throw new TypeError(`Unknown column type ${name}`);
  return type;
}

/** The items of a list or vector, each as a value. */
export function itemsOf({ type, value }: KdbValue): KdbValue[] {
  if (type === TYPE.list) return value as KdbValue[];
  if (!isVectorType(type)) throw new Error('type');
  const items = type === TYPE.char ? [...Buffer.from(value as string)] : (value as unknown[]);
  return items.map((item) => atom(type, item));
}

/** As in q, atoms of one type make a vector, and anything else a general list. */
export function vectorOrList(items: KdbValue[]): KdbValue {
  const [first] = items;
  if (!first || !isAtom(first) || items.some(({ type }) => type !== first.type)) {
    return listOf(...items);
  }
  const stored = items.map(({ value }) => value);
  return vectorOf(-first.type, stored);
}

export function rowsOf(byName: ColumnsByName): KdbRow[] {
  const columns = Object.entries(byName).map(([name, column]) => ({
    name,
    cells: itemsOf(column),
  }));
  const length = columns[0]?.cells.length ?? 0;
  if (columns.some(({ cells }) => cells.length !== length)) throw new Error('length');
  return Array.from({ length }, (_, index) => {
    const fields = columns.map(({ name, cells }) => {
      const cell = cells[index] as KdbValue;
      return [name, isAtom(cell) ? cell.value : cell] as const;
    });
    return Object.fromEntries(fields);
  });
}

export function tableOf(
  types: Readonly<Record<string, number>>,
  rows: readonly KdbRow[],
): KdbValue {
  const columns = Object.entries(types).map(([name, type]) => {
    const cells = rows.map((row) => row[name]);
    return [name, vectorOf(type, cells)] as const;
  });
  return { type: TYPE.table, value: Object.fromEntries(columns) };
}
