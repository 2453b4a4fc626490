import { invalidArgument } from '../errors.js';
import { MAX_DEPTH, tooDeep } from './limits.js';

/** Applies `toJSON`, except on a bigint, where some apps install one that loses exactness. */
function toJsonValue(value: unknown): unknown {
  if (typeof value !== 'object' || !value) return value;
  const { toJSON } = value as { toJSON?: unknown };
  return typeof toJSON === 'function' ? toJSON.call(value) : value;
}

/**
 * Whether there is a bigint anywhere in a value. It always visits the whole value, because it also
 * refuses what `JSON.stringify` would quietly change, such as `NaN`.
 */
function holdsBigint(input: unknown, depth: number): boolean {
  const value = toJsonValue(input);
  if (typeof value === 'number' && !Number.isFinite(value)) {
    throw invalidArgument(`JSON cannot carry ${value}`);
  }
  if (typeof value !== 'object' || !value) return typeof value === 'bigint';
  if (depth > MAX_DEPTH) throw tooDeep();
  let found = false;
  for (const item of Object.values(value)) {
    if (holdsBigint(item, depth + 1)) found = true;
  }
  return found;
}

/** Like `JSON.stringify`, this gives `undefined` for a value that JSON leaves out. */
function write(input: unknown): string | undefined {
  const value = toJsonValue(input);
  if (typeof value === 'bigint') return value.toString();
  if (typeof value !== 'object' || !value) return JSON.stringify(value);
  if (Array.isArray(value)) {
    const items = Array.from(value, (item) => write(item) ?? 'null');
    return `[${items.join()}]`;
  }
  const members = Object.entries(value).flatMap(([key, item]) => {
    const text = write(item);
    return text === undefined ? [] : `${JSON.stringify(key)}:${text}`;
  });
  return `{${members.join()}}`;
}

/** `JSON.stringify`, except that a `bigint` is written as a bare number with all its digits. */
export function stringifyJson(value: unknown): string {
  const text = holdsBigint(value, 1) ? write(value) : (JSON.stringify(value) as string | undefined);
  if (text !== undefined) return text;
  throw invalidArgument(`JSON cannot carry ${typeof value}`);
}
