import { fromBase64, toByteString } from '../bytes.js';
import { MillraceError } from '../errors.js';
import { exactInteger } from './integer.js';
import { parseJson } from './parse.js';

/*
 * Exact JSON cannot tell `5n` from `5`. Between two Millrace processes, where the type matters,
 * a bigint travels as the string "$n5", and a string that starts with "$" gains another "$".
 * Likewise "$f" leads a large or non-finite float, "$d" a Date in milliseconds and "$b" bytes in base64.
 */

function tag(this: Record<string, unknown>, key: string, value: unknown): unknown {
  const original = this[key];
  if (typeof original === 'bigint') return `$n${original.toString()}`;
  if (typeof original === 'object' && original) {
    if (original instanceof Date) return `$d${original.getTime()}`;
    if (original instanceof Uint8Array) return `$b${btoa(toByteString(original))}`;
    if (
      value instanceof Map ||
      value instanceof Set ||
      value instanceof ArrayBuffer ||
      ArrayBuffer.isView(value)
    ) {
      throw new MillraceError('INVALID_ARGUMENT', `JSON cannot carry a ${value.constructor.name}`);
    }
  }
  if (typeof value === 'string') return value.startsWith('$') ? `$${value}` : value;
  const isLarge = typeof value === 'number' && !(Math.abs(value) <= Number.MAX_SAFE_INTEGER);
  return isLarge ? `$f${value}` : value;
}

function untag(value: unknown): unknown {
  if (typeof value === 'object' && value) {
    const holder = value as Record<string, unknown>;
    for (const key of Object.keys(holder)) holder[key] = untag(holder[key]);
  }
  if (typeof value !== 'string' || !value.startsWith('$')) return value;
  if (value[1] === '$') return value.slice(1);
  if (value[1] === 'f') return Number(value.slice(2));
  if (value[1] === 'd') return new Date(Number(value.slice(2)));
  if (value[1] === 'b') return fromBase64(value.slice(2));
  const integer = value[1] === 'n' ? exactInteger(value.slice(2)) : undefined;
  if (integer === undefined) throw new MillraceError('DECODE_FAILED', 'unknown tag in JSON');
  return integer;
}

/** JSON in which numbers, bigints, dates and bytes keep their type through `parseTaggedJson`. */
export function stringifyTaggedJson(value: unknown): string {
  return JSON.stringify(value ?? null, tag);
}

export function parseTaggedJson(text: string): unknown {
  const value = parseJson(text);
  return text.includes('"$') ? untag(value) : value;
}
