import { fromBase64, toBase64 } from '../bytes.js';
import { invalidArgument, MillraceError } from '../errors.js';
import { exactInteger } from './integer.js';
import { parseJson } from './parse.js';

/*
 * Exact JSON cannot tell `5n` from `5`. Between two Millrace processes, where the type matters,
 * a bigint travels as the string "$n5", and a string that starts with "$" gains another "$".
 * Likewise "$f" leads a large or non-finite float, "$d" a Date in milliseconds and "$b" bytes in base64.
 */

/** A replacer for `JSON.stringify`. `value` has been through `toJSON`, and `this[key]` has not. */
function tag(this: Record<string, unknown>, key: string, value: unknown): unknown {
  const original = this[key];
  if (typeof original === 'bigint') return `$n${original.toString()}`;
  if (typeof original === 'object' && original) {
    if (original instanceof Date) return `$d${original.getTime()}`;
    if (original instanceof Uint8Array) return `$b${toBase64(original)}`;
    if (
      value instanceof Map ||
      value instanceof Set ||
      value instanceof ArrayBuffer ||
      ArrayBuffer.isView(value)
    ) {
      throw invalidArgument(`JSON cannot carry a ${value.constructor.name}`);
    }
  }
  if (typeof value === 'string') return value.startsWith('$') ? `$${value}` : value;
  if (typeof value !== 'number') return value;
  const readsBackAsNumber = Math.abs(value) <= Number.MAX_SAFE_INTEGER;
  return readsBackAsNumber ? value : `$f${value}`;
}

function untag(value: unknown): unknown {
  if (typeof value === 'object' && value) {
    const holder = value as Record<string, unknown>;
    for (const key of Object.keys(holder)) holder[key] = untag(holder[key]);
  }
  if (typeof value !== 'string' || !value.startsWith('$')) return value;
  const kind = value[1];
  if (kind === '$') return value.slice(1);
  const content = value.slice(2);
  if (kind === 'f') return Number(content);
  if (kind === 'd') return new Date(Number(content));
  if (kind === 'b') return fromBase64(content);
  const integer = kind === 'n' ? exactInteger(content) : undefined;
  if (integer === undefined) throw new MillraceError('DECODE_FAILED', 'unknown tag in JSON');
  return integer;
}

/** JSON in which numbers, bigints, dates and bytes keep their type through `parseTaggedJson`. */
export function stringifyTaggedJson(value: unknown): string {
  return JSON.stringify(value ?? null, tag);
}

/** Reads what `stringifyTaggedJson` wrote. */
export function parseTaggedJson(text: string): unknown {
  const value = parseJson(text);
  return text.includes('"$') ? untag(value) : value;
}
