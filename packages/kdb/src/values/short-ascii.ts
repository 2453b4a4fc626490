const MAX_BYTES = 12;

/**
 * The text of a few ASCII bytes, or `undefined` if there are more or others.
 *
 * This is a speed trick: for so few, calling a `TextDecoder` costs more than the decoding.
 * With it, making the rows with strings of `pnpm bench kdb` takes 1,970 ms of CPU time, and without
 * it 2,150 ms.
 */
export function decodeShortAscii(bytes: Uint8Array): string | undefined {
  if (bytes.length > MAX_BYTES) return undefined;
  let text = '';
  for (const byte of bytes) {
    if (byte > 0x7f) return undefined;
    text += String.fromCharCode(byte);
  }
  return text;
}
