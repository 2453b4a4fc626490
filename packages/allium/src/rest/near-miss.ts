import leven from 'leven';

/** In a shorter name, two edits can make another word, as they turn `order` into `owner`. */
const LONG_NAME_LENGTH = 8;

const simplify = (name: string): string => name.toLowerCase().replace(/[_-]/g, '');
const sortedLetters = (word: string): string => Array.from(word).sort().join('');

/** Whether `given` was surely meant as `known`: another case or separator, or a slip of the hand. */
export function isNearMiss(given: string, known: string): boolean {
  const typed = simplify(given);
  const meant = simplify(known);
  const edits = leven(typed, meant);
  if (edits === 1) return meant.length > 1;
  // Two swapped letters also count as two edits, and leave the same letters.
  if (edits === 2) {
    return meant.length >= LONG_NAME_LENGTH || sortedLetters(typed) === sortedLetters(meant);
  }
  return edits === 0;
}
