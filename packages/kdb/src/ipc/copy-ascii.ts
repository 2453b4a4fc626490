/**
 * Copies text into `target` as bytes. Returns `false`, part way, at a zero or anything but ASCII.
 *
 * This is a speed trick, which saves a `TextEncoder` call and an array for each symbol.
 * `pnpm bench kdb-tricks` compares it with `() => false`. For a million rows, `serialize` takes
 * 130 ms of CPU time with the trick, and 810 ms without.
 */
export function copyAscii(text: string, target: Uint8Array, start: number): boolean {
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code === 0 || code > 0x7f) return false;
    target[start + index] = code;
  }
  return true;
}
