import { malformed } from '../values/failures.js';
import { decodeText } from '../values/utf8.js';

/** A column repeats a few symbols many times, so each is decoded once and then found by hash. */
const SLOTS = 16_384;
const MAX_CACHED_BYTES = 64;

interface Known {
  readonly bytes: Uint8Array;
  readonly text: string;
}

let cache: (Known | undefined)[] | undefined;

function matches({ bytes }: Known, source: Uint8Array, start: number, end: number): boolean {
  if (bytes.length !== end - start) return false;
  for (let index = 0; index < bytes.length; index++) {
    if (bytes[index] !== source[start + index]) return false;
  }
  return true;
}

/** Fills `symbols` with zero-terminated texts, and returns the position after the last. */
export function readSymbols(source: Uint8Array, position: number, symbols: string[]): number {
  const slots = (cache ??= new Array<Known | undefined>(SLOTS).fill(undefined));
  let end = position;
  for (let index = 0; index < symbols.length; index++, end++) {
    const start = end;
    let hash = 0;
    for (; end < source.length && source[end] !== 0; end++) {
      hash = Math.imul(hash ^ (source[end] as number), 0x9e3779b1);
    }
    if (end >= source.length) throw malformed('a symbol has no end');
    const slot = hash >>> 18;
    const known = slots[slot];
    if (known && matches(known, source, start, end)) symbols[index] = known.text;
    else {
      const text = (symbols[index] = decodeText(source.subarray(start, end)));
      if (end - start <= MAX_CACHED_BYTES) slots[slot] = { bytes: source.slice(start, end), text };
    }
  }
  return end;
}
