// Values that fill one 32-byte word. They are read straight from a log's hex, as nearly every
// event is made of them alone. A word that its type could not hold is refused, never cut to fit.

export const WORD_DIGITS = 64;

/** Takes 64 hex digits, and throws if they are no value of its type. */
export type WordReader = (word: string) => unknown;

/** The widest integer that is given as a number, as abitype and viem have it. */
const MAX_NUMBER_BITS = 48;
const ADDRESS_PADDING = '0'.repeat(24);

function refuse(type: string, word: string): never {
  throw new Error(`0x${word} is no ${type}`);
}

function readAddress(word: string): string {
  if (!word.startsWith(ADDRESS_PADDING)) refuse('address', word);
  return `0x${word.slice(ADDRESS_PADDING.length).toLowerCase()}`;
}

function readBool(word: string): boolean {
  const value = BigInt(`0x${word}`);
  if (value > 1n) refuse('bool', word);
  return value === 1n;
}

function integerReader(type: string, bits: number): WordReader {
  const isSigned = type.startsWith('int');
  const max = (1n << BigInt(isSigned ? bits - 1 : bits)) - 1n;
  const min = isSigned ? -max - 1n : 0n;
  return (word) => {
    const unsigned = BigInt(`0x${word}`);
    const value = isSigned ? BigInt.asIntN(256, unsigned) : unsigned;
    if (value < min || value > max) refuse(type, word);
    return bits > MAX_NUMBER_BITS ? value : Number(value);
  };
}

function bytesReader(type: string, size: number): WordReader {
  const padding = '0'.repeat(WORD_DIGITS - size * 2);
  return (word) => {
    if (!word.endsWith(padding)) refuse(type, word);
    return `0x${word.slice(0, size * 2).toLowerCase()}`;
  };
}

export const readHash = bytesReader('hash', 32);

/** Gives the reader for a type, or `undefined` if the type is not one word. */
export function wordReader(type: string): WordReader | undefined {
  if (type === 'address') return readAddress;
  if (type === 'bool') return readBool;
  // An external function is an address and a selector.
  if (type === 'function') return bytesReader(type, 24);
  const [, kind, digits] = /^(u?int|bytes)([1-9]\d*)$/.exec(type) ?? [];
  const size = Number(digits);
  if (kind === 'bytes') return size <= 32 ? bytesReader(type, size) : undefined;
  return size <= 256 && size % 8 === 0 ? integerReader(type, size) : undefined;
}
