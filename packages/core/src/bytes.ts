import { MillraceError } from './errors.js';

/** One character for each byte. */
export function toByteString(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => String.fromCharCode(byte)).join('');
}

export function fromByteString(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}

export function fromBase64(text: string): Uint8Array {
  try {
    return fromByteString(atob(text));
  } catch {
    throw new MillraceError('DECODE_FAILED', 'not valid base64');
  }
}
