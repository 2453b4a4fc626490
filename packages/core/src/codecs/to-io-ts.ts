// Derives a full io-ts `Type` from one of our codecs, by walking the parts that it is made of.
import {
  appendContext,
  type Context,
  failures,
  identity,
  success,
  Type,
  type Validation,
} from 'io-ts';
import { type AnyCodec, type Codec, type Composite, NAMELESS, readerOf } from './codec.js';
import { isObject } from './composites.js';
import { type FieldError, pathOf } from './io-ts-errors.js';
import { within } from './mismatch.js';

type Part = AnyCodec<unknown>;

/** What a codec was made of. That is nothing for a scalar, or for a codec that is not ours. */
export const partsOf = (codec: Part): Partial<Composite<unknown>> => codec as Composite<unknown>;

function isEqual(a: unknown, b: unknown): boolean {
  if (Object.is(a, b)) return true;
  if (Array.isArray(a) && Array.isArray(b)) {
    return a.length === b.length && a.every((item, index) => isEqual(item, b[index]));
  }
  if (!isPlainObject(a) || !isPlainObject(b)) return false;
  return Object.keys({ ...a, ...b }).every((key) => isEqual(a[key], b[key]));
}

/**
 * Whether a value is an object, and not a date, a map or the like. It does not compare prototypes,
 * because under Jest there are two `Object.prototype`s.
 */
export const isPlainObject = (value: unknown): value is Record<string, unknown> =>
  Object.prototype.toString.call(value) === '[object Object]';

/** Whether `codec` reads `input` as `value`. */
export function readsAs(codec: Part, input: unknown, value: unknown): boolean {
  try {
    return isEqual(readerOf(codec)(input), value);
  } catch {
    return false;
  }
}

/** Whether a value is already in decoded form. */
export function isDecoded(codec: Part, value: unknown): boolean {
  if ('is' in codec) return (codec as Type<unknown>).is(value);
  const { fields, item, inner, prepare } = partsOf(codec);
  if (fields) {
    const entries = Object.entries(fields);
    return isObject(value) && entries.every(([key, field]) => isDecoded(field, value[key]));
  }
  if (item) return Array.isArray(value) && value.every((each) => isDecoded(item, each));
  if (inner && !prepare && value != null) return isDecoded(inner, value);
  return readsAs(codec, value, value);
}

function toFieldError(error: unknown, codec: Part, value: unknown, context: Context): FieldError {
  const { path, message: reason } = within(error);
  const steps = path.map((key) => ({ key: String(key), type: codec as Codec<unknown> }));
  const fullContext = [...context, ...steps];
  // `PathReporter` prints only the message of an error that has one.
  const field = pathOf(fullContext).join('.');
  return { value, context: fullContext, reason, message: field ? `${field}: ${reason}` : reason };
}

function errorsOfParts(codec: Part, input: unknown, context: Context): FieldError[] {
  const errorsAt = (key: string, part: Part, value: unknown): FieldError[] =>
    errorsOf(part, value, appendContext(context, key, part as Codec<unknown>, value));
  const { fields, item, inner, prepare = identity, source } = partsOf(codec);
  if (fields && isObject(input)) {
    return Object.entries(fields).flatMap(([key, field]) => errorsAt(key, field, input[key]));
  }
  if (item && Array.isArray(input)) {
    return input.flatMap((each, index) => errorsAt(String(index), item, each));
  }
  const wrapped = inner ?? source;
  try {
    return wrapped ? errorsOf(wrapped, prepare(input), context) : [];
  } catch {
    // It was `prepare` that refused the input, which is the codec's own error.
    return [];
  }
}

function errorsOf(codec: Part, input: unknown, context: Context): FieldError[] {
  const result = validate(codec, input, context);
  return result._tag === 'Left' ? result.left : [];
}

/** A codec stops at its first bad field, for speed. Only then are its parts searched for others. */
export function validate<T>(codec: AnyCodec<T>, input: unknown, context: Context): Validation<T> {
  const isIoTsType = 'validate' in codec && !('read' in codec);
  if (isIoTsType) return codec.validate(input, context);
  try {
    return success(readerOf(codec)(input));
  } catch (error) {
    const errors = errorsOfParts(codec, input, context);
    return failures(errors.length ? errors : [toFieldError(error, codec, input, context)]);
  }
}

/**
 * Makes a full io-ts `Type`, so that a Millrace codec can be a part of `t.type({ … })`. It reports
 * every bad field with its path. Its `encode` changes nothing.
 */
export function toIoTs<T>(source: AnyCodec<T>): Type<T> {
  return new Type<T>(
    source.name ?? NAMELESS,
    (value): value is T => isDecoded(source, value),
    (input, context) => validate(source, input, context),
    identity,
  );
}
