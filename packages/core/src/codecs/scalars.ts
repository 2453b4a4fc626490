// Codecs for single values. The numeric ones take every spelling that a server may use.
import { exactInteger } from '../json/integer.js';
import { codec, type DirectCodec } from './codec.js';
import { reject } from './mismatch.js';
import { isShortHex, readHex } from './read-hex.js';

export const unknown: DirectCodec<unknown> = /* @__PURE__ */ codec('unknown', (input) => input);

export const string: DirectCodec<string> = /* @__PURE__ */ codec('string', (input) =>
  typeof input === 'string' ? input : reject('a string', input),
);

export const boolean: DirectCodec<boolean> = /* @__PURE__ */ codec('boolean', (input) =>
  typeof input === 'boolean' ? input : reject('a boolean', input),
);

/** A float. Exact JSON turns a large one into a `bigint`, which this turns back. */
export const number: DirectCodec<number> = /* @__PURE__ */ codec('number', (input) =>
  typeof input === 'number' || typeof input === 'bigint'
    ? Number(input)
    : reject('a number', input),
);

const HEX = /^0x[\da-f]{1,1024}$/i;

function toBigint(input: unknown): bigint | undefined {
  if (typeof input === 'bigint') return input;
  if (typeof input === 'string') return HEX.test(input) ? BigInt(input) : exactInteger(input);
  // A larger number has already been rounded by whoever parsed it.
  return Number.isSafeInteger(input) ? BigInt(input as number) : undefined;
}

function toNumber(input: unknown): number {
  if (typeof input === 'number') return input;
  if (isShortHex(input)) return readHex(input);
  return Number(toBigint(input));
}

/** A whole amount of any size: a number, a `bigint`, or a decimal, scientific or hex string. */
export const amount: DirectCodec<bigint> = /* @__PURE__ */ codec(
  'amount',
  (input) => toBigint(input) ?? reject('an exact whole amount', input),
);

/** A height, index or count, in any spelling that `amount` takes. */
export const integer: DirectCodec<number> = /* @__PURE__ */ codec('integer', (input) => {
  const value = toNumber(input);
  return Number.isSafeInteger(value) ? value : reject('an integer below 2^53', input);
});

/** Exactly one of these values. */
export function literal<const T extends readonly (string | number | boolean | null)[]>(
  ...values: T
): DirectCodec<T[number]> {
  const name = values.map((value) => JSON.stringify(value)).join(' or ');
  return codec(name, (input) =>
    values.includes(input as T[number]) ? (input as T[number]) : reject(name, input),
  );
}
