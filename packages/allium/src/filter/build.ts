// Builds Allium's filter objects: `and(where('value').gt(1n), …)`.
import { normalizeFilter } from './normalize.js';
import type { Filter, FilterValue } from './types.js';

/** The eight tests of one field, whose values are of type `V`. */
export interface FieldTests<V = FilterValue> {
  readonly eq: (value: V) => Filter;
  readonly neq: (value: V) => Filter;
  readonly gt: (value: Exclude<V, boolean>) => Filter;
  readonly gte: (value: Exclude<V, boolean>) => Filter;
  readonly lt: (value: Exclude<V, boolean>) => Filter;
  readonly lte: (value: Exclude<V, boolean>) => Filter;
  readonly in: (values: readonly V[]) => Filter;
  /** `present` defaults to `true`. */
  readonly exists: (present?: boolean) => Filter;
}

/** The keys that `T` declares, without the index signature that admits unknown fields. */
type NamedKeys<T> = keyof { [K in keyof T as string extends K ? never : K]: 0 } & keyof T & string;

/** The dot paths to the named fields of `T`, four levels deep. `Depth` counts them by its length. */
export type FieldPath<T, Depth extends 0[] = []> = Depth['length'] extends 4
  ? never
  : T extends FilterValue | readonly unknown[] | null | undefined
    ? never
    : { [K in NamedKeys<T>]: K | `${K}.${FieldPath<T[K], [...Depth, 0]>}` }[NamedKeys<T>];

/** The type of the field at a dot path. */
type ValueAt<T, Path> = Path extends `${infer Head}.${infer Rest}`
  ? ValueAt<NonNullable<T[Head & keyof T]>, Rest>
  : Extract<T[Path & keyof T], FilterValue>;

/** Starts a condition on any field: `where('value').gt(10n ** 18n)`. */
export function where(field: string): FieldTests {
  const test =
    (operator: string) =>
    (value: unknown): Filter =>
      normalizeFilter({ field, operator, value });
  return {
    eq: test('='),
    neq: test('!='),
    gt: test('>'),
    gte: test('>='),
    lt: test('<'),
    lte: test('<='),
    in: test('in'),
    exists: (present = true) => test('exists')(present),
  };
}

/** A `where` whose paths and values the compiler checks against the record type `T`. */
export function whereOf<T>(): <Path extends FieldPath<T>>(
  field: Path,
) => FieldTests<ValueAt<T, Path>> {
  return where;
}

/** Passes a record that passes every condition. */
export function and(...conditions: Filter[]): Filter {
  return normalizeFilter({ op: 'AND', conditions });
}

/** Passes a record that passes any condition. */
export function or(...conditions: Filter[]): Filter {
  return normalizeFilter({ op: 'OR', conditions });
}
