// Users' databases hold these names, so the rules must never change.
import { byteLength, MAX_NAME_BYTES } from '../names.js';

const WORD_THEN_CAPITAL = /([a-z\d])([A-Z])/g;
/** The `s` of a plural, as in `IDs`, does not start a word. */
const ACRONYM_THEN_WORD = /([A-Z])([A-Z](?!s(?![a-z]))[a-z])/g;

/** `amount0In` becomes `amount0_in`, `NFTMinted` `nft_minted`, and `tokenIDs` `token_ids`. */
export function snakeCase(name: string): string {
  return name
    .replace(WORD_THEN_CAPITAL, '$1_$2')
    .replace(ACRONYM_THEN_WORD, '$1_$2')
    .replaceAll('\0', '_')
    .toLowerCase();
}

/** Cuts a name, between characters, so that it fits with its suffix. */
function fit(name: string, suffix: string): string {
  const characters = Array.from(name).slice(0, MAX_NAME_BYTES);
  while (byteLength(characters.join('') + suffix) > MAX_NAME_BYTES) characters.pop();
  return characters.join('') + suffix;
}

/** Gives a function that cuts names to PostgreSQL's length, and numbers those that are taken. */
export function createNamer(taken: readonly string[]): (wanted: string) => string {
  const used = new Set(taken);
  return (wanted) => {
    let name = fit(wanted, '');
    for (let count = 2; used.has(name); count++) name = fit(wanted, `_${count}`);
    used.add(name);
    return name;
  };
}
