// The bounds on JSON, which keep a small text from growing into more than the process can hold.
import { MillraceError } from '../errors.js';
import { requireHeap } from '../heap.js';

export const MAX_DEPTH = 256;
export const MAX_DIGITS = 4096;
/** This is beyond any double. It bounds how much larger than its text a number can be. */
export const MAX_EXPONENT = 400;

export function tooDeep(): MillraceError {
  return new MillraceError('LIMIT_EXCEEDED', `JSON is circular or deeper than ${MAX_DEPTH} levels`);
}

/** The index of the quote that ends the string opened at `start`, or the text's length. */
export function endOfString(text: string, start: number): number {
  let quote = text.indexOf('"', start + 1);
  while (quote !== -1) {
    let backslashes = 0;
    while (text[quote - 1 - backslashes] === '\\') backslashes++;
    const isEscaped = backslashes % 2 === 1;
    if (!isEscaped) return quote;
    quote = text.indexOf('"', quote + 1);
  }
  return text.length;
}

/** Roughly how many bytes V8 takes for each part of a parsed value. */
const COST = { container: 64, item: 16, member: 32, string: 24 } as const;

/**
 * Matches a string in scientific notation, such as `"1e400"` or the tagged `"$n1e400"`, and captures
 * the exponent. It also matches one that starts like a number and hides the rest in escapes.
 */
const SCIENTIFIC = /"(?:\$n)?-?[\d.]*(?:e\+?(\d+)"|(?:e\+?\d*)?\\u00[2-6])/iy;
const BYTES_PER_DIGIT = 0.42;

/** What the string at `start` grows by if a codec reads it as an amount: `"1e400"` is 401 digits. */
function expansionOf(text: string, start: number): number {
  SCIENTIFIC.lastIndex = start;
  const match = SCIENTIFIC.exec(text);
  if (!match) return 0;
  const exponent = Number(match[1] ?? MAX_EXPONENT);
  return Math.min(exponent, MAX_EXPONENT) * BYTES_PER_DIGIT;
}

/**
 * Refuses deep nesting, and more values than memory holds, from the text alone and before any of it
 * is allocated. `itemCost` is for a caller that makes more of each item than `JSON.parse` does.
 */
export function checkShape(text: string, itemCost = 0): void {
  let depth = 0;
  let bytes = text.length;
  for (let index = 0; index < text.length; index++) {
    const char = text[index];
    if (char === '"') {
      bytes += COST.string + expansionOf(text, index);
      index = endOfString(text, index);
    } else if (char === ',') {
      bytes += COST.item + itemCost;
    } else if (char === ':') {
      bytes += COST.member;
    } else if (char === ']' || char === '}') {
      depth--;
    } else if (char === '[' || char === '{') {
      depth++;
      if (depth > MAX_DEPTH) throw tooDeep();
      bytes += COST.container;
    }
  }
  requireHeap('The JSON', bytes);
}
