/**
 * A speed trick: it finds large numbers by their keys, in place of a scan of the whole text. Without
 * it, the client's CPU time rises by a third in `pnpm bench allium`.
 */

const COLON_AND_NUMBER = /\s*:\s*-?\d[\d.eE+-]*/y;
const LAST_HEX_DIGIT = 'f'.charCodeAt(0);

/**
 * The end of a key, from its first character that sorts after the hex digits. `indexOf` is fast only
 * if the first character that it looks for is rare, and feeds are full of hex.
 */
function rareEndOf(key: string): string {
  let start = 0;
  while (start < key.length - 1 && key.charCodeAt(start) <= LAST_HEX_DIGIT) start++;
  return key.slice(start);
}

/** Adds the literal of each number under `key`, and under any other key that ends like it. */
export function addLiteralsOfKey(text: string, key: string, literals: string[]): void {
  const needle = `${rareEndOf(key)}"`;
  for (let at = text.indexOf(needle); at !== -1; at = text.indexOf(needle, at + 1)) {
    const endOfKey = at + needle.length;
    COLON_AND_NUMBER.lastIndex = endOfKey;
    if (!COLON_AND_NUMBER.test(text)) continue;
    const afterColon = text.indexOf(':', endOfKey) + 1;
    literals.push(text.slice(afterColon, COLON_AND_NUMBER.lastIndex).trimStart());
  }
}
