/**
 * A speed trick. A column repeats a few symbols many times, so each is decoded once, and from then
 * on found by a hash of its bytes.
 *
 * `pnpm bench kdb-tricks` compares it with calling `decodeText` for every symbol. For a million
 * rows, `deserialize` takes 80 ms of CPU time with the trick, and 230 ms without.
 */
import { malformed } from '../values/errors.js';
import { decodeText } from '../values/utf8.js';

const SLOT_BITS = 14;
const MAX_CACHED_BYTES = 64;
/** 2^32 divided by the golden ratio. Multiplying by it spreads a byte over a hash's top bits. */
const HASH_MULTIPLIER = 0x9e3779b1;

interface CachedSymbol {
  readonly bytes: Uint8Array;
  readonly text: string;
}

/** Made at first use. A slot holds one symbol, and a later one with the same hash replaces it. */
let cache: (CachedSymbol | undefined)[] | undefined;

function matches({ bytes }: CachedSymbol, source: Uint8Array, start: number, end: number): boolean {
  if (bytes.length !== end - start) return false;
  for (let index = 0; index < bytes.length; index++) {
    if (bytes[index] !== source[start + index]) return false;
  }
  return true;
}

/** Fills `symbols` with zero-terminated texts, and returns the position after the last. */
export function readSymbols(source: Uint8Array, position: number, symbols: string[]): number {
  cache ??= new Array<CachedSymbol | undefined>(2 ** SLOT_BITS).fill(undefined);
  const slots = cache;
  let start = position;
  for (let index = 0; index < symbols.length; index++) {
    let end = start;
    let hash = 0;
    while (end < source.length && source[end] !== 0) {
      hash = Math.imul(hash ^ (source[end] as number), HASH_MULTIPLIER);
      end++;
    }
    if (end >= source.length) throw malformed('a symbol has no end');

    const slot = hash >>> (32 - SLOT_BITS);
    const cached = slots[slot];
    if (cached && matches(cached, source, start, end)) {
      symbols[index] = cached.text;
    } else {
      const text = decodeText(source.subarray(start, end));
      if (end - start <= MAX_CACHED_BYTES) slots[slot] = { bytes: source.slice(start, end), text };
      symbols[index] = text;
    }
    start = end + 1;
  }
  return start;
}
