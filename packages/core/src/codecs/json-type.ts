// Makes io-ts types for our records, whose encoded form is plain JSON with no bigint in it.
import { Type } from 'io-ts';
import type { AnyCodec, DirectCodec } from './codec.js';
import { type Fields, isObject, object } from './composites.js';
import { isDecoded, isPlainObject, partsOf, readsAs, validate } from './to-io-ts.js';

/*
 * A field that is known to be an amount is written as a decimal string. Anywhere else a string
 * would be read back as a string, so a bigint there is written as `{ "$bigint": "5" }`. An object
 * that only looks like that tag gains another "$".
 */
const TAG = '$bigint';
const TAG_OR_LOOKALIKE = /^\$+bigint$/;
const WHOLE_NUMBER = /^-?\d+$/;

/** The key of an object whose only key is the tag, or looks like it. */
function tagKeyOf(value: unknown): string | undefined {
  if (!isPlainObject(value)) return undefined;
  const keys = Object.keys(value);
  if (keys.length !== 1) return undefined;
  return keys.find((key) => TAG_OR_LOOKALIKE.test(key));
}

/**
 * Converts the items of an array or the members of an object. It returns the same value if none
 * changes, since `t.intersection` takes a changed field to belong to the type that changed it.
 */
function mapChildren(value: unknown, convert: (child: unknown, key: string) => unknown): unknown {
  if (!Array.isArray(value) && !isPlainObject(value)) return value;
  const before = Object.entries(value as Record<string, unknown>);
  const after = before.map(([key, child]) => [key, convert(child, key)] as const);
  if (after.every(([, child], index) => child === before[index]?.[1])) return value;
  return Array.isArray(value) ? after.map(([, child]) => child) : Object.fromEntries(after);
}

function tag(value: unknown): unknown {
  if (typeof value === 'bigint') return { [TAG]: String(value) };
  const key = tagKeyOf(value);
  if (!key) return mapChildren(value, tag);
  return { [`$${key}`]: tag((value as Record<string, unknown>)[key]) };
}

function untag(value: unknown): unknown {
  const key = tagKeyOf(value);
  if (!key) return mapChildren(value, untag);
  const content = (value as Record<string, unknown>)[key];
  if (key !== TAG) return { [key.slice(1)]: untag(content) };
  return typeof content === 'string' && WHOLE_NUMBER.test(content) ? BigInt(content) : value;
}

function encode(codec: AnyCodec<unknown> | undefined, value: unknown): unknown {
  if (!codec) return tag(value);
  // A field that came as `null` is present and undefined, which JSON can say only by `null` again.
  if (value === undefined) return readsAs(codec, null, undefined) ? null : undefined;
  const { fields, item, inner } = partsOf(codec);
  if (inner) return encode(inner, value);
  if (item && Array.isArray(value)) return mapChildren(value, (each) => encode(item, each));
  if (fields && isObject(value)) {
    return mapChildren(value, (child, key) =>
      Object.hasOwn(fields, key) ? encode(fields[key], child) : tag(child),
    );
  }
  const isAmount = typeof value === 'bigint' && readsAs(codec, String(value), value);
  return isAmount ? String(value) : tag(value);
}

/**
 * An io-ts type whose `encode` gives plain JSON, which its `decode` reads back equal. The codec
 * must accept its own output, as those of our records do.
 */
export function jsonType<T>(codec: DirectCodec<T>): Type<T, unknown> {
  return new Type<T, unknown>(
    codec.name,
    (value): value is T => isDecoded(codec, value),
    (input, context) => validate(codec, untag(input), context),
    (value) => encode(codec, value),
  );
}

/** An object codec with more fields, or stricter ones. */
export function extended<T, More>(
  base: DirectCodec<T>,
  name: string,
  more: { readonly [K in keyof More]: DirectCodec<More[K]> },
): DirectCodec<T & More> {
  return object(name, { ...partsOf(base).fields, ...more } as Fields<T & More>);
}
