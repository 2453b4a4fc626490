import { endOfString } from './limits.js';

/** Matches every number that can exceed 2^53, and sometimes a look-alike inside a string. */
const LARGE_LITERAL = /[:,[]\s*(-?\d(?:\d{15}|[\d.]*[eE])[\d.eE+-]*)/g;
const MEMBER_VALUE = /\s*:\s*-?\d[\d.eE+-]*/y;
/** Beyond this, one scan of the text is cheaper than a search for each key. */
export const MAX_KEYS = 4;

function addMemberLiterals(text: string, key: string, literals: string[]): void {
  // A search is only fast if its first character is rare, and feeds are full of hex.
  let skipped = 0;
  while (skipped < key.length - 1 && key.charCodeAt(skipped) <= 0x66) skipped++;
  const tail = `${key.slice(skipped)}"`;
  for (let at = text.indexOf(tail); at >= 0; at = text.indexOf(tail, at + 1)) {
    MEMBER_VALUE.lastIndex = at + tail.length;
    if (MEMBER_VALUE.test(text)) {
      literals.push(
        text.slice(text.indexOf(':', at + tail.length) + 1, MEMBER_VALUE.lastIndex).trimStart(),
      );
    }
  }
}

/** The literal of every large number under these keys or indexes, and perhaps some others. */
export function findLiterals(text: string, keys: readonly (string | number)[]): string[] {
  const literals: string[] = [];
  // An escape could spell a key in another way.
  if (
    keys.length > MAX_KEYS ||
    keys.some((key) => typeof key === 'number') ||
    text.includes('\\')
  ) {
    for (const match of text.matchAll(LARGE_LITERAL)) literals.push(match[1] as string);
  } else for (const key of keys) addMemberLiterals(text, key as string, literals);
  return literals;
}

/** Puts quotes around every number of a valid JSON text. */
export function quoteNumbers(text: string): string {
  const token = /"|-?\d[\d.eE+-]*/g;
  let quoted = '';
  let copied = 0;
  for (let match = token.exec(text); match; match = token.exec(text)) {
    if (match[0] === '"') token.lastIndex = endOfString(text, match.index) + 1;
    else {
      quoted += `${text.slice(copied, match.index)}"${match[0]}"`;
      copied = token.lastIndex;
    }
  }
  return quoted + text.slice(copied);
}
