import { MillraceError } from './errors.js';

/** One character for each byte. */
export function toByteString(bytes: Uint8Array): string {
  let text = '';
  // In pieces, since a list of single characters takes many times the memory.
  for (let at = 0; at < bytes.length; at += 8192) {
    text += String.fromCharCode.apply(null, bytes.subarray(at, at + 8192) as unknown as number[]);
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
