// Millrace for fp-ts programs. No other entry point imports fp-ts.
import { type Either, left, right, tryCatch } from 'fp-ts/lib/Either.js';
import type { TaskEither } from 'fp-ts/lib/TaskEither.js';
import {
  catchError,
  defer,
  firstValueFrom,
  map,
  type Observable,
  of,
  type OperatorFunction,
  throwIfEmpty,
} from 'rxjs';
import { type AnyCodec, decodeFailure, readerOf } from './codecs/codec.js';
import { asMillraceError, MillraceError } from './errors.js';

/**
 * Each record as a `Right`. An error becomes one last `Left`, and the stream completes. An error
 * that is not a `MillraceError` is the `cause` of an `INVALID_ARGUMENT`.
 */
export function toEither<T>(): OperatorFunction<T, Either<MillraceError, T>> {
  return (source) =>
    source.pipe(
      map((record) => right(record)),
      catchError((error: unknown) =>
        of(left(asMillraceError(error, 'INVALID_ARGUMENT', 'A callback threw'))),
      ),
    );
}

/**
 * A request as a task that never rejects. Each run sends it, and takes its first value. Pass a
 * function to also get a malformed argument, which throws at once, as a `Left`.
 */
export function toTaskEither<T>(
  request: Observable<T> | (() => Observable<T>),
): TaskEither<MillraceError, T> {
  const reply$ = typeof request === 'function' ? defer(request) : request;
  const noValue = (): MillraceError => new MillraceError('CLOSED', 'It ended without a value');
  return () => firstValueFrom(reply$.pipe(throwIfEmpty(noValue), toEither()));
}

/** Decodes one value. A `Left` is a `DECODE_FAILED` that names the field and the reason. */
export function decodeEither<T>(codec: AnyCodec<T>): (input: unknown) => Either<MillraceError, T> {
  const read = readerOf(codec);
  return (input) => tryCatch(() => read(input), decodeFailure);
}
