import type { Context, Decoder, Errors, Validation, ValidationError } from 'io-ts';
import { MillraceError, messageOf } from '../errors.js';

/** Any io-ts codec, or one built with `@millrace/core/codecs`. */
export type Codec<T> = Decoder<unknown, T>;

/** What every `codec` option takes: a `Codec`, or a decoder from `io-ts/Decoder`, which has no name. */
export type AnyCodec<T> = Codec<T> | NamelessDecoder<T>;

interface NamelessDecoder<T> {
  readonly name?: undefined;
  readonly decode: (
    input: unknown,
  ) =>
    | { readonly _tag: 'Left'; readonly left: unknown }
    | { readonly _tag: 'Right'; readonly right: T };
}

/** An io-ts decoder with a direct path that allocates no context and no `Either`. */
export interface DirectCodec<T> extends Decoder<unknown, T> {
  /** Returns the decoded value or throws. Prefer `decodeValue`, which throws a typed error. */
  readonly read: (input: unknown) => T;
}

/** A codec that remembers what it was made of, so that an io-ts type can be derived from it. */
export interface Composite<T> extends DirectCodec<T> {
  readonly fields?: Readonly<Record<string, AnyCodec<unknown>>>;
  readonly item?: AnyCodec<unknown>;
  /** Reads the same input, unless that is absent, and gives the same value. */
  readonly inner?: AnyCodec<unknown>;
  /** Reshapes the input before `inner` reads it. */
  readonly prepare?: (input: unknown) => unknown;
  /** Reads the same input, and its value is then converted. */
  readonly source?: AnyCodec<unknown>;
}

export function composite<T>(
  name: string | undefined,
  parts: Omit<Composite<T>, keyof DirectCodec<T>>,
  read: (input: unknown) => T,
): Composite<T> {
  return Object.assign(codec(name ?? NAMELESS, read), parts);
}

export const NAMELESS = 'value';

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

/** An io-ts error. One of ours has its path in `message`, for reporters, and `reason` without it. */
export interface FieldError extends ValidationError {
  readonly reason?: string;
}

/** The keys that lead to a value. io-ts also lists the members of unions and intersections. */
export function pathOf(context: Context): string[] {
  const isField = (_: unknown, index: number): boolean => {
    const parent = context[index - 1]?.type as { _tag?: string } | undefined;
    return !!parent && parent._tag !== 'UnionType' && parent._tag !== 'IntersectionType';
  };
  return context.filter(isField).map(({ key }) => key);
}

/** io-ts reports every branch of a union; the deepest failure is the most telling. */
function fromIoTs(errors: FieldError[]): Mismatch {
  const { context, reason, message, value } = errors.reduce((a, b) =>
    b.context.length > a.context.length ? b : a,
  );
  const expected = context.at(-1)?.type.name ?? 'another value';
  const words = reason ?? message ?? `expected ${expected}, got ${describe(value)}`;
  return within(words, ...pathOf(context));
}

/** A node of the tree in which `io-ts/Decoder` reports: a pair, a step on the way, or a leaf. */
interface ErrorTree {
  readonly left?: ErrorTree;
  readonly right?: ErrorTree;
  readonly value?: ErrorTree;
  readonly errors?: ErrorTree;
  readonly _tag?: string;
  readonly key?: string;
  readonly index?: number;
  readonly error?: string;
  readonly actual?: unknown;
}

function fromErrorTree(node: ErrorTree): Mismatch {
  const below = node.left ?? node.value ?? node.errors;
  if (!below) return within(`expected ${String(node.error)}, got ${describe(node.actual)}`);
  const first = fromErrorTree(below);
  const second = node.right ? fromErrorTree(node.right) : first;
  const deepest = second.path.length > first.path.length ? second : first;
  // The members of a union have an index too.
  const key = node._tag === 'Index' ? node.index : node.key;
  return key === undefined ? deepest : within(deepest, key);
}

export function readerOf<T>(source: AnyCodec<T>): (input: unknown) => T {
  if ('read' in source) return (source as DirectCodec<T>).read;
  return (input) => {
    const result = source.decode(input);
    if (result._tag === 'Right') return result.right;
    const { left } = result;
    throw Array.isArray(left) ? fromIoTs(left as Errors) : fromErrorTree(left as ErrorTree);
  };
}

export function decodeFailure(error: unknown): MillraceError {
  if (error instanceof MillraceError) return error;
  const { path, message } = within(error);
  const field = path.join('.') || undefined;
  return new MillraceError('DECODE_FAILED', field ? `${field}: ${message}` : message, { field });
}

/** Decodes one value, or throws `DECODE_FAILED` naming the field and the reason. */
export function decodeValue<T>(source: AnyCodec<T>, input: unknown): T {
  try {
    return readerOf(source)(input);
  } catch (error) {
    throw decodeFailure(error);
  }
}
