/** Typed q values, as the IPC codec reads and writes them, and their unchecked constructors. */

/**
 * Marks a typed value. JSON cannot hold a JavaScript symbol, so an object from a user is always
 * sent as a dictionary, however much it resembles a q function.
 */
export const Q: unique symbol = /* @__PURE__ */ Symbol.for('millrace.kdb.value');

/** How a vector of each type holds its items: as q stores them, nulls and infinities included. */
export interface QStorage {
  boolean: Uint8Array;
  guid: string[];
  byte: Uint8Array;
  short: Int16Array;
  int: Int32Array;
  long: BigInt64Array;
  real: Float32Array;
  float: Float64Array;
  /** Bytes, usually of UTF-8. */
  char: Uint8Array;
  symbol: string[];
  /** Nanoseconds since 2000-01-01. */
  timestamp: BigInt64Array;
  /** Months since 2000-01. */
  month: Int32Array;
  /** Days since 2000-01-01. */
  date: Int32Array;
  /** Days since 2000-01-01, with a fraction. */
  datetime: Float64Array;
  /** Nanoseconds. */
  timespan: BigInt64Array;
  minute: Int32Array;
  second: Int32Array;
  /** Milliseconds. */
  time: Int32Array;
}

export type QType = keyof QStorage;

interface Typed<Kind> {
  readonly [Q]: true;
  readonly kind: Kind;
}

interface Attributed<Kind> extends Typed<Kind> {
  /** 0 none, 1 sorted, 2 unique, 3 parted, 4 grouped. */
  readonly attribute: number;
}

export interface QAtomOf<T extends QType> extends Typed<'atom'> {
  readonly type: T;
  /** As q stores it: see `QStorage`. */
  readonly value: QStorage[T][number];
  /** The bits of an unusual NaN, which a JavaScript number may not keep. */
  readonly nanBits?: bigint;
}

export interface QVectorOf<T extends QType> extends Attributed<'vector'> {
  readonly type: T;
  readonly values: QStorage[T];
}

export type QAtom = { [T in QType]: QAtomOf<T> }[QType];
export type QVector = { [T in QType]: QVectorOf<T> }[QType];

/** A general list. */
export interface QList extends Attributed<'list'> {
  readonly items: readonly QValue[];
}

/** A dictionary, or a keyed table if both sides are tables. */
export interface QDict extends Typed<'dict'> {
  readonly sorted: boolean;
  readonly keys: QValue;
  readonly values: QValue;
}

export interface QTable extends Attributed<'table'> {
  readonly names: readonly string[];
  readonly columns: readonly QValue[];
  /** Present only if the dictionary inside the table, or either side of it, has an attribute. */
  readonly inner?: { readonly sorted: boolean; readonly names: number; readonly columns: number };
}

/** The generic null, `::`. */
export type QNull = Typed<'null'>;

export interface QError extends Typed<'error'> {
  readonly message: string;
}

export interface QLambda extends Typed<'lambda'> {
  readonly namespace: string;
  readonly source: string;
}

/** A built-in function: `code` is its type, from 101 to 103. */
export interface QPrimitive extends Typed<'primitive'> {
  readonly code: number;
  readonly index: number;
}

/** A projection, a composition or an iterator's function: `code` is its type, from 104 to 111. */
export interface QDerived extends Typed<'derived'> {
  readonly code: number;
  readonly parts: readonly QValue[];
}

/** A q value with its types, attributes and exact contents. */
export type QValue =
  QAtom | QVector | QList | QDict | QTable | QNull | QError | QLambda | QPrimitive | QDerived;

/** One stored item of any type. */
export type Stored = number | bigint | string;

export const NULL: QNull = { [Q]: true, kind: 'null' };

export function isQValue(value: unknown): value is QValue {
  return typeof value === 'object' && value !== null && Q in value;
}

export function atom(type: QType, value: Stored): QAtom {
  return { [Q]: true, kind: 'atom', type, value } as QAtom;
}

export function vector(type: QType, values: QStorage[QType], attribute = 0): QVector {
  return { [Q]: true, kind: 'vector', type, attribute, values } as QVector;
}

export function list(items: readonly QValue[], attribute = 0): QList {
  return { [Q]: true, kind: 'list', attribute, items };
}

export function dict(keys: QValue, values: QValue, sorted = false): QDict {
  return { [Q]: true, kind: 'dict', sorted, keys, values };
}

export function table(names: readonly string[], columns: readonly QValue[], attribute = 0): QTable {
  return { [Q]: true, kind: 'table', attribute, names, columns };
}

/** The number of items, or `undefined` for what cannot be a column or a side of a dictionary. */
export function countOf(value: QValue): number | undefined {
  if (value.kind === 'vector') return value.values.length;
  if (value.kind === 'list') return value.items.length;
  if (value.kind === 'table') return value.columns[0] ? countOf(value.columns[0]) : 0;
  return undefined;
}

/** Whether these are all lists of one length. */
export function haveSameLength(values: readonly QValue[]): boolean {
  const counts = values.map(countOf);
  return counts.every((count) => count !== undefined && count === counts[0]);
}

/** The text of a symbol atom, or `undefined` for anything else. */
export function symbolOf(value: QValue | undefined): string | undefined {
  return value?.kind === 'atom' && value.type === 'symbol' ? value.value : undefined;
}
