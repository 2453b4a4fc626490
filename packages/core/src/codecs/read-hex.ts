/**
 * A speed trick: a node spells every height and index in hex. With a regular expression and `Number`
 * in its place, the client's CPU time rises by 2% in `pnpm bench logs`.
 */

const DIGIT_0 = '0'.charCodeAt(0);
const DIGIT_9 = '9'.charCodeAt(0);
const LOWER_A = 'a'.charCodeAt(0);
const LOWER_F = 'f'.charCodeAt(0);
const UPPER_A = 'A'.charCodeAt(0);
const UPPER_F = 'F'.charCodeAt(0);

/** Whether this is `0x` and at most 13 more characters, whose value a double holds exactly. */
export function isShortHex(input: unknown): input is string {
  return typeof input === 'string' && input.length < 16 && input.startsWith('0x');
}

function hexDigit(code: number): number {
  if (code >= DIGIT_0 && code <= DIGIT_9) return code - DIGIT_0;
  if (code >= LOWER_A && code <= LOWER_F) return code - LOWER_A + 10;
  if (code >= UPPER_A && code <= UPPER_F) return code - UPPER_A + 10;
  return NaN;
}

/** Reads the digits after `0x`. Gives `NaN` if there are none, or if any is not a hex digit. */
export function readHex(text: string): number {
  if (text.length === 2) return NaN;
  let value = 0;
  for (let index = 2; index < text.length; index++) {
    value = value * 16 + hexDigit(text.charCodeAt(index));
  }
  return value;
}
