/**
 * What a codec is, and how a value is decoded with one. Our codecs are io-ts decoders that also have
 * `read`, which simply returns the value or throws. Only the types of io-ts are imported here, so
 * that a bundle holds none of its code.
 */
import type { Context, Decoder, Errors, Validation } from 'io-ts';
import { MillraceError } from '../errors.js';
import { type ErrorTree, fromErrorList, fromErrorTree } from './io-ts-errors.js';
import { within } from './mismatch.js';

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
  /** The codecs of an object's fields. */
  readonly fields?: Readonly<Record<string, AnyCodec<unknown>>>;
  /** The codec of an array's items. */
  readonly item?: AnyCodec<unknown>;
  /** The codec that this one wraps. It gives the value, unless the input is absent. */
  readonly inner?: AnyCodec<unknown>;
  /** Reshapes the input before `inner` reads it. */
  readonly prepare?: (input: unknown) => unknown;
  /** The codec that reads the input first. This one then converts its value. */
  readonly source?: AnyCodec<unknown>;
}

/** What a codec without a name is called in notices and errors. */
export const NAMELESS = 'value';

/** Builds a codec, like `codec`, and records the parts that it is made of. */
export function composite<T>(
  name: string | undefined,
  parts: Omit<Composite<T>, keyof DirectCodec<T>>,
  read: (input: unknown) => T,
): Composite<T> {
  return Object.assign(codec(name ?? NAMELESS, read), parts);
}

/** Builds a codec from a function that returns the decoded value or calls `reject`. */
export function codec<T>(name: string, read: (input: unknown) => T): DirectCodec<T> {
  const validate = (value: unknown, context: Context): Validation<T> => {
    try {
      return { _tag: 'Right', right: read(value) };
    } catch (error) {
      const { path, message } = within(error);
      const steps = path.map((key) => ({ key: String(key), type: self }));
      return { _tag: 'Left', left: [{ value, context: [...context, ...steps], message }] };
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

/** Turns any codec into a function that returns the decoded value, or throws. */
export function readerOf<T>(source: AnyCodec<T>): (input: unknown) => T {
  if ('read' in source) return (source as DirectCodec<T>).read;
  return (input) => {
    const result = source.decode(input);
    if (result._tag === 'Right') return result.right;
    const { left } = result;
    throw Array.isArray(left) ? fromErrorList(left as Errors) : fromErrorTree(left as ErrorTree);
  };
}

/** Turns what a reader threw into a typed error that names the field and the reason. */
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
