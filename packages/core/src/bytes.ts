import { MillraceError } from './errors.js';

/** Converting a chunk at a time takes far less memory than a character at a time. */
const CHUNK_BYTES = 8192;

/** Gives a string with one character for each byte, which is what `btoa` takes. */
export function toByteString(bytes: Uint8Array): string {
  let text = '';
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
    const chunk = bytes.subarray(start, start + CHUNK_BYTES);
    text += String.fromCharCode.apply(null, chunk as unknown as number[]);
  }
  return text;
}

export function fromByteString(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}

export function toBase64(bytes: Uint8Array): string {
  return btoa(toByteString(bytes));
}

export function fromBase64(text: string): Uint8Array {
  try {
    return fromByteString(atob(text));
  } catch {
    throw new MillraceError('DECODE_FAILED', 'not valid base64');
  }
}
