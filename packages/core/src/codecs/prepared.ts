import { composite, type DirectCodec } from './codec.js';

/** Reshapes the input before `inner` reads it. `prepare` may call `reject`. */
export function prepared<T>(
  inner: DirectCodec<T>,
  prepare: (input: unknown) => unknown,
): DirectCodec<T> {
  return composite(inner.name, { inner, prepare }, (input) => inner.read(prepare(input)));
}
