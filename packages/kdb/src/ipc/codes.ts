/** The type byte of each kind of value, except for atoms and vectors, which `TYPES` has. */
export const CODE = {
  list: 0,
  table: 98,
  dict: 99,
  lambda: 100,
  /** Built-in functions run from here to `lastPrimitive`. `::` is the unary one with index 0. */
  unaryPrimitive: 101,
  lastPrimitive: 103,
  /** These two hold a count, and that many values. */
  projection: 104,
  composition: 105,
  /**
   * The functions that iterators such as `each` derive run from 106 to here, and hold one value.
   */
  lastDerived: 111,
  sortedDict: 127,
  error: -128,
} as const;

/** Whether a function's parts follow a count. Other derived functions have exactly one part. */
export function hasCountedParts(code: number): boolean {
  return code === CODE.projection || code === CODE.composition;
}
