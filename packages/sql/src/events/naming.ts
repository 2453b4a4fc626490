// Users' databases hold these names, so the rules must never change.
import { byteLength, MAX_NAME_BYTES } from '../names.js';

/** `amount0In` becomes `amount0_in`, `NFTMinted` `nft_minted`, and `tokenIDs` `token_ids`. */
export function snakeCase(name: string): string {
  return name
    .replace(/([a-z\d])([A-Z])/g, '$1_$2')
    .replace(/([A-Z])([A-Z](?!s(?![a-z]))[a-z])/g, '$1_$2')
    .replaceAll('\0', '_')
    .toLowerCase();
}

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
