/*
 * This file exists only for speed: every book update turns its price into a double.
 *
 * With `Number` in its place, the replays of `pnpm bench:books` take 5% to 10% more CPU time, and an
 * update of its 50,000-level book about 15% more.
 */
const POINT = 46;
const ZERO = 48;
const NINE = 57;
/** Up to 15 digits and their power of ten are exact doubles, so one division rounds correctly. */
const MAX_EXACT_LENGTH = 15;

/** Gives the same as `Number(text)`, which it calls for anything but a short unsigned decimal. */
export function toDouble(text: string): number {
  if (text.length > MAX_EXACT_LENGTH) return Number(text);
  let digits = 0;
  let divisor = 1;
  let isAfterPoint = false;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code >= ZERO && code <= NINE) {
      digits = digits * 10 + (code - ZERO);
      if (isAfterPoint) divisor *= 10;
    } else if (code === POINT && index > 0 && !isAfterPoint) {
      isAfterPoint = true;
    } else {
      return Number(text);
    }
  }
  return digits / divisor;
}
