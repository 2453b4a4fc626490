import { messageOf } from '../errors.js';

/** Thrown inside codecs. It gathers the field's path as it unwinds, so success pays nothing. */
export class Mismatch extends Error {
  readonly path: (string | number)[] = [];
}

/** Describes a value for an error message. */
export function describeValue(value: unknown): string {
  if (value === undefined) return 'nothing';
  if (typeof value === 'object' && value) return Array.isArray(value) ? 'an array' : 'an object';
  const text = typeof value === 'string' ? `"${value}"` : messageOf(value);
  // A long text is never cut short, because part of a key would slip past redaction.
  return text.length > 80 ? `a ${typeof value} of ${text.length} characters` : text;
}

/** Rejects `input` from inside a codec's `read`. */
export function reject(expected: string, input: unknown): never {
  throw new Mismatch(`expected ${expected}, got ${describeValue(input)}`);
}

/** Puts `keys` at the front of an error's path. Any other error or message becomes a `Mismatch`. */
export function within(error: unknown, ...keys: (string | number)[]): Mismatch {
  const mismatch = error instanceof Mismatch ? error : new Mismatch(messageOf(error));
  mismatch.path.unshift(...keys);
  return mismatch;
}
