import { type QStorage, type QType, type QVector, type Stored, vector } from './model.js';

export type NumericArray = Exclude<QStorage[QType], string[]>;

interface NumericArrayConstructor {
  new (length: number): NumericArray;
  readonly BYTES_PER_ELEMENT: number;
}

interface TypeInfo {
  /** The type byte of a vector. An atom's is the negative of it. */
  readonly code: number;
  /** The character that casts to this type. */
  readonly letter: string;
  /** Absent for the types that are held as strings. */
  readonly Storage?: NumericArrayConstructor;
}

export const TYPES: Readonly<Record<QType, TypeInfo>> = {
  boolean: { code: 1, letter: 'b', Storage: Uint8Array },
  guid: { code: 2, letter: 'g' },
  byte: { code: 4, letter: 'x', Storage: Uint8Array },
  short: { code: 5, letter: 'h', Storage: Int16Array },
  int: { code: 6, letter: 'i', Storage: Int32Array },
  long: { code: 7, letter: 'j', Storage: BigInt64Array },
  real: { code: 8, letter: 'e', Storage: Float32Array },
  float: { code: 9, letter: 'f', Storage: Float64Array },
  char: { code: 10, letter: 'c', Storage: Uint8Array },
  symbol: { code: 11, letter: 's' },
  timestamp: { code: 12, letter: 'p', Storage: BigInt64Array },
  month: { code: 13, letter: 'm', Storage: Int32Array },
  date: { code: 14, letter: 'd', Storage: Int32Array },
  datetime: { code: 15, letter: 'z', Storage: Float64Array },
  timespan: { code: 16, letter: 'n', Storage: BigInt64Array },
  minute: { code: 17, letter: 'u', Storage: Int32Array },
  second: { code: 18, letter: 'v', Storage: Int32Array },
  time: { code: 19, letter: 't', Storage: Int32Array },
};

/** The largest value of an integer type is its infinity, and one below the negation is its null. */
export const SHORT_MAX = 32_767;
export const INT_MAX = 2_147_483_647;
export const LONG_MAX = 9_223_372_036_854_775_807n;
export const LONG_NULL = -9_223_372_036_854_775_808n;
export const GUID_NULL = '00000000-0000-0000-0000-000000000000';

/**
 * The bits of the NaNs that are written for a null real and float, unless an atom remembers others.
 */
export const REAL_NAN = 0x7fc0_0000n;
export const FLOAT_NAN = 0x7ff8_0000_0000_0000n;

/** How deep values may nest, which keeps every walk well within the stack. */
export const MAX_DEPTH = 256;

/** A vector of items that are already in their stored form. */
export function vectorOf(type: QType, items: readonly Stored[]): QVector {
  const { Storage } = TYPES[type];
  if (!Storage) return vector(type, items as string[]);
  const values = new Storage(items.length);
  values.set(items as never[]);
  return vector(type, values);
}
