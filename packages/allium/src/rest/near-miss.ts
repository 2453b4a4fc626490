import leven from 'leven';

/** Two edits turn many short words into unrelated ones, such as `order` into `owner`. */
const LONG_NAME = 8;

const plain = (name: string): string => name.toLowerCase().replace(/[_-]/g, '');
const lettersOf = (word: string): string => Array.from(word).sort().join('');

/** Whether `given` was surely meant as `known`: another case or separator, or a slip of the hand. */
export function isNearMiss(given: string, known: string): boolean {
  const typed = plain(given);
  const meant = plain(known);
  const edits = leven(typed, meant);
  if (edits === 1) return meant.length > 1;
  if (edits === 2) return meant.length >= LONG_NAME || lettersOf(typed) === lettersOf(meant);
  return edits === 0;
}
