import { identity, Type } from 'io-ts';
import type { Codec } from './codec.js';

/** Makes a full io-ts `Type`, so that a Millrace codec can be a part of `t.type({ … })`. */
export function toIoTs<T>(source: Codec<T>): Type<T> {
  const is = (value: unknown): value is T => {
    const result = source.decode(value);
    return result._tag === 'Right' && result.right === value;
  };
  return new Type<T>(
    source.name,
    is,
    (input, context) => source.validate(input, context),
    identity,
  );
}
