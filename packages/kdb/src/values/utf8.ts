import { invalid } from './failures.js';

/**
 * q text is bytes, and not always UTF-8. A byte that is no part of a valid character is read as
 * the lone surrogate at this offset, and written back from it, so that nothing is lost.
 */
const ESCAPE = 0xdc00;
const LONE_SURROGATE = /(\p{Cs})/u;

const encoder = /* @__PURE__ */ new TextEncoder();
const decoder = /* @__PURE__ */ new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

export const charOf = (byte: number): string =>
  String.fromCharCode(byte < 0x80 ? byte : ESCAPE + byte);

/** The length of the valid character at `at`, or 0. */
function sequenceLength(bytes: Uint8Array, at: number): number {
  const lead = bytes[at] as number;
  if (lead < 0x80) return 1;
  if (lead < 0xc2 || lead > 0xf4) return 0;
  const length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  // The second byte's range rules out overlong forms, surrogates and code points past U+10FFFF.
  let low = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
  let high = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
  for (let index = 1; index < length; index++, low = 0x80, high = 0xbf) {
    const byte = bytes[at + index] ?? 0;
    if (byte < low || byte > high) return 0;
  }
  return length;
}

function decodeEscaping(bytes: Uint8Array): string {
  let text = '';
  let start = 0;
  for (let at = 0; at < bytes.length;) {
    const length = sequenceLength(bytes, at);
    if (length) at += length;
    else {
      if (at > start) text += decoder.decode(bytes.subarray(start, at));
      text += charOf(bytes[at] as number);
      start = ++at;
    }
  }
  return text + decoder.decode(bytes.subarray(start));
}

/** Up to this length, calling a `TextDecoder` costs more than the decoding. */
const SHORT_BYTES = 12;

function shortAscii(bytes: Uint8Array): string | undefined {
  if (bytes.length > SHORT_BYTES) return undefined;
  let text = '';
  for (const byte of bytes) {
    if (byte > 0x7f) return undefined;
    text += String.fromCharCode(byte);
  }
  return text;
}

export function decodeText(bytes: Uint8Array): string {
  try {
    return shortAscii(bytes) ?? decoder.decode(bytes);
  } catch {
    return decodeEscaping(bytes);
  }
}

export function encodeText(text: string): Uint8Array {
  if (!LONE_SURROGATE.test(text)) return encoder.encode(text);
  const bytes = text.split(LONE_SURROGATE).flatMap((part, index) => {
    if (index % 2 === 0) return [...encoder.encode(part)];
    const byte = part.charCodeAt(0) - ESCAPE;
    if (byte < 0x80 || byte > 0xff) throw invalid('A string holds half of a surrogate pair');
    return byte;
  });
  return Uint8Array.from(bytes);
}

export function hexOf(bytes: Uint8Array): string {
  let hex = '';
  for (const byte of bytes) hex += (byte < 16 ? '0' : '') + byte.toString(16);
  return hex;
}
