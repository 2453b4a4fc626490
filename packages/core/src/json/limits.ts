import { MillraceError } from '../errors.js';

export const MAX_DEPTH = 256;
export const MAX_DIGITS = 4096;

export function tooDeep(): MillraceError {
  return new MillraceError('LIMIT_EXCEEDED', `JSON is circular or deeper than ${MAX_DEPTH} levels`);
}

/** The index of the quote that ends the string opened at `start`, or the text's length. */
export function endOfString(text: string, start: number): number {
  for (let end = text.indexOf('"', start + 1); end >= 0; end = text.indexOf('"', end + 1)) {
    let before = end - 1;
    while (text[before] === '\\') before--;
    if ((end - before) % 2) return end;
  }
  return text.length;
}

/** Refuses deep nesting from the text alone, before any of it is allocated. */
export function checkDepth(text: string): void {
  let depth = 0;
  for (let index = 0; index < text.length; index++) {
    const char = text[index];
    if (char === '"') index = endOfString(text, index);
    else if (char === ']' || char === '}') depth--;
    else if ((char === '[' || char === '{') && ++depth > MAX_DEPTH) throw tooDeep();
  }
}
