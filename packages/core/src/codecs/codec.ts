import type { Context, Decoder, Errors, Validation } from 'io-ts';
import { MillraceError, messageOf } from '../errors.js';

/** Any io-ts codec, or one built with `@millrace/core/codecs`. */
export type Codec<T> = Decoder<unknown, T>;

/** An io-ts decoder with a direct path that allocates no context and no `Either`. */
export interface DirectCodec<T> extends Decoder<unknown, T> {
  /** Returns the decoded value or throws. Prefer `decodeValue`, which throws a typed error. */
  readonly read: (input: unknown) => T;
}

/** Thrown inside codecs. It gathers the field's path as it unwinds, so success pays nothing. */
export class Mismatch extends Error {
  readonly path: (string | number)[] = [];
}

function describe(value: unknown): string {
  if (value === undefined) return 'nothing';
  if (typeof value === 'object' && value) return Array.isArray(value) ? 'an array' : 'an object';
  const text = typeof value === 'string' ? `"${value}"` : messageOf(value);
  // Never a prefix: part of a key would slip past redaction.
  return text.length > 80 ? `a ${typeof value} of ${text.length} characters` : text;
}

/** Rejects `input` from inside a codec's `read`. */
export function reject(expected: string, input: unknown): never {
  throw new Mismatch(`expected ${expected}, got ${describe(input)}`);
}

/** Places an error at `key` of the value being read. */
export function within(error: unknown, ...keys: (string | number)[]): Mismatch {
  const mismatch = error instanceof Mismatch ? error : new Mismatch(messageOf(error));
  mismatch.path.unshift(...keys);
  return mismatch;
}

/** Builds a codec from a function that returns the decoded value or calls `reject`. */
export function codec<T>(name: string, read: (input: unknown) => T): DirectCodec<T> {
  const validate = (value: unknown, context: Context): Validation<T> => {
    try {
      return { _tag: 'Right', right: read(value) };
    } catch (error) {
      const { path, message } = within(error);
      const inner = path.map((key) => ({ key: String(key), type: self }));
      return { _tag: 'Left', left: [{ value, context: [...context, ...inner], message }] };
    }
  };
  const self: DirectCodec<T> = {
    name,
    read,
    validate,
    decode: (input) => validate(input, [{ key: '', type: self, actual: input }]),
  };
  return self;
}

/** io-ts reports every branch of a union; the deepest failure is the most telling. */
function fromIoTs(errors: Errors): Mismatch {
  const { context, message, value } = errors.reduce((a, b) =>
    b.context.length > a.context.length ? b : a,
  );
  const isField = (_: unknown, index: number): boolean => {
    const parent = context[index - 1]?.type as { _tag?: string } | undefined;
    return !!parent && parent._tag !== 'UnionType' && parent._tag !== 'IntersectionType';
  };
  const expected = context.at(-1)?.type.name ?? 'another value';
  const mismatch = new Mismatch(message ?? `expected ${expected}, got ${describe(value)}`);
  return within(mismatch, ...context.filter(isField).map(({ key }) => key));
}

export function readerOf<T>(source: Codec<T>): (input: unknown) => T {
  if ('read' in source) return (source as DirectCodec<T>).read;
  return (input) => {
    const result = source.decode(input);
    if (result._tag === 'Left') throw fromIoTs(result.left);
    return result.right;
  };
}

export function decodeFailure(error: unknown): MillraceError {
  if (error instanceof MillraceError) return error;
  const { path, message } = within(error);
  const field = path.join('.') || undefined;
  return new MillraceError('DECODE_FAILED', field ? `${field}: ${message}` : message, { field });
}

/** Decodes one value, or throws `DECODE_FAILED` naming the field and the reason. */
export function decodeValue<T>(source: Codec<T>, input: unknown): T {
  try {
    return readerOf(source)(input);
  } catch (error) {
    throw decodeFailure(error);
  }
}
