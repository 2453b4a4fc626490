import { MillraceError } from '@millrace/core';
import { isObject } from '@millrace/core/codecs';
import { invalidArgument } from '@millrace/core/internal';

type Scalar = string | number | bigint | boolean | null;
type OneOrMore<T> = T | readonly T[];
/** What a field of type `T` can be compared with. For an array, that is one of its items. */
type Comparable<T> = unknown extends T
  ? Scalar
  : T extends readonly (infer Item)[]
    ? Extract<Item, Scalar>
    : Extract<T, Scalar>;

/** Fields, or dotted paths, and the value or values that each must have. */
export type Where<T> = {
  readonly [K in keyof T]?: OneOrMore<Comparable<T[K]>>;
} & Readonly<Record<unknown extends T ? string : `${string}.${string}`, OneOrMore<Scalar>>>;

/** Each field is looked up in every record, so their number bounds what one client can cost. */
const MAX_FIELDS = 16;

const HEX = /^0x[\da-f]+$/i;

const isScalar = (value: unknown): boolean =>
  value === null || ['string', 'number', 'bigint', 'boolean'].includes(typeof value);

/** One spelling for values that people take as equal: `5` and `5n`, or hex in either case. */
function canonical(value: unknown): unknown {
  if (typeof value === 'string' && HEX.test(value)) return value.toLowerCase();
  if (typeof value === 'bigint' && Number.isSafeInteger(Number(value))) return Number(value);
  return value;
}

function fieldAt(record: unknown, path: readonly string[]): unknown {
  let value = record;
  for (const key of path) {
    if (typeof value !== 'object' || !value || !Object.hasOwn(value, key)) return undefined;
    value = (value as Record<string, unknown>)[key];
  }
  return value;
}

type RecordTest = (record: unknown) => boolean;

function compileField(field: string, wanted: unknown): RecordTest {
  const values: unknown[] = Array.isArray(wanted) ? wanted : [wanted];
  if (!values.every(isScalar)) {
    const summary = `where.${field} must be a string, number, bigint, boolean or null, or a list of them`;
    throw new MillraceError('INVALID_ARGUMENT', summary, { field });
  }
  const path = field.split('.');
  const accepted = new Set(values.map(canonical));
  const accepts = (value: unknown): boolean => accepted.has(canonical(value ?? null));
  return (record) => {
    const value = fieldAt(record, path);
    return Array.isArray(value) ? value.some(accepts) : accepts(value);
  };
}

/** Turns a filter that is plain data into a test, or throws `INVALID_ARGUMENT`. */
export function compileWhere(where: unknown): RecordTest {
  if (!isObject(where) || Object.keys(where).length > MAX_FIELDS) {
    throw invalidArgument(
      `where must be an object of at most ${MAX_FIELDS} fields`,
      'A filter function belongs in the definition of the stream, on the relay.',
    );
  }
  const tests = Object.entries(where).map(([field, wanted]) => compileField(field, wanted));
  return (record) => tests.every((test) => test(record));
}
