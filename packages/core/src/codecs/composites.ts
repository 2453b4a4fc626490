/**
 * Codecs that are made of other codecs. Every record passes through `object` and `array`, so they
 * copy their input only when a codec changes a part of it, and have one `try` around the whole loop.
 */
import { requireHeap } from '../heap.js';
import { type AnyCodec, composite, type DirectCodec, NAMELESS, readerOf } from './codec.js';
import { reject, within } from './mismatch.js';

/** One codec for each named field of `T`. */
export type Fields<T> = {
  readonly [K in keyof Required<T> as string extends K ? never : K]: AnyCodec<T[K]>;
};

export function isObject(input: unknown): input is Record<string, unknown> {
  return typeof input === 'object' && input !== null && !Array.isArray(input);
}

/** An object with these fields. Unknown fields are kept, and the input is never changed. */
export function object<T>(name: string, fields: Fields<T>): DirectCodec<T> {
  const keys = Object.keys(fields);
  const readers = Object.values<AnyCodec<unknown>>(fields).map(readerOf);
  return composite(name, { fields }, (input) => {
    if (!isObject(input)) return reject('an object', input);
    let output = input;
    let index = 0;
    try {
      for (; index < keys.length; index++) {
        const key = keys[index] as string;
        const raw = input[key];
        const read = readers[index] as (input: unknown) => unknown;
        const value = read(raw);
        if (value === raw) continue;
        if (output === input) output = { ...input };
        output[key] = value;
      }
    } catch (error) {
      throw within(error, keys[index] as string);
    }
    return output as T;
  });
}

/** Roughly what V8 takes for a converted item, such as a `bigint`, and its place in both lists. */
const CONVERTED_ITEM_BYTES = 40;

function copyOf(items: unknown[]): unknown[] {
  requireHeap('The list', items.length * CONVERTED_ITEM_BYTES);
  return items.slice();
}

/** An array of such items. The input is never changed. */
export function array<T>(item: AnyCodec<T>): DirectCodec<T[]> {
  const read = readerOf(item);
  return composite(`${item.name ?? NAMELESS}[]`, { item }, (input) => {
    if (!Array.isArray(input)) return reject('an array', input);
    let output = input as unknown[];
    let index = 0;
    try {
      for (; index < input.length; index++) {
        const raw: unknown = input[index];
        const value = read(raw);
        if (value === raw) continue;
        if (output === input) output = copyOf(input);
        output[index] = value;
      }
    } catch (error) {
      throw within(error, index);
    }
    return output as T[];
  });
}

/** May be absent. A `null` is read as absent. */
export function optional<T>(inner: AnyCodec<T>): DirectCodec<T | undefined> {
  const read = readerOf(inner);
  return composite(inner.name, { inner }, (input) => (input == null ? undefined : read(input)));
}

/** May be `null`. An absent value is read as `null`. */
export function nullable<T>(inner: AnyCodec<T>): DirectCodec<T | null> {
  const read = readerOf(inner);
  return composite(inner.name, { inner }, (input) => (input == null ? null : read(input)));
}

/** Decodes with `inner`, then converts the result. `convert` may call `reject`. */
export function map<A, B>(inner: AnyCodec<A>, convert: (value: A) => B): DirectCodec<B> {
  const read = readerOf(inner);
  return composite(inner.name, { source: inner }, (input) => convert(read(input)));
}
