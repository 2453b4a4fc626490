// Finds numbers in JSON text as they were written, before `JSON.parse` rounded them.
import { endOfString } from './limits.js';
import { addLiteralsOfKey } from './search-by-key.js';

/** Matches every number that can exceed 2^53, and sometimes a look-alike inside a string. */
const LARGE_LITERAL = /[:,[]\s*(-?\d(?:\d{15}|[\d.]*[eE])[\d.eE+-]*)/g;
/** Beyond this many keys, one scan of the text is cheaper than a search for each key. */
export const MAX_KEYS = 4;

/** The literal of every large number under these keys or indexes, and perhaps some others. */
export function findLiterals(text: string, keys: readonly (string | number)[]): string[] {
  const literals: string[] = [];
  // An item of an array has no key in the text, and an escape could spell a key in another way.
  const canSearchByKey =
    keys.length <= MAX_KEYS && keys.every((key) => typeof key === 'string') && !text.includes('\\');
  if (canSearchByKey) {
    for (const key of keys) addLiteralsOfKey(text, key, literals);
  } else {
    for (const match of text.matchAll(LARGE_LITERAL)) literals.push(match[1] as string);
  }
  return literals;
}

/** Puts quotes around every number of a valid JSON text. */
export function quoteNumbers(text: string): string {
  const quoteOrNumber = /"|-?\d[\d.eE+-]*/g;
  let result = '';
  let copiedUpTo = 0;
  let match = quoteOrNumber.exec(text);
  while (match) {
    const [token] = match;
    if (token === '"') {
      // Digits inside a string are no number, so the search goes on behind it.
      quoteOrNumber.lastIndex = endOfString(text, match.index) + 1;
    } else {
      result += `${text.slice(copiedUpTo, match.index)}"${token}"`;
      copiedUpTo = quoteOrNumber.lastIndex;
    }
    match = quoteOrNumber.exec(text);
  }
  return result + text.slice(copiedUpTo);
}
