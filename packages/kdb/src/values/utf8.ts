/**
 * q text is bytes, and not always UTF-8. A byte that is no part of a valid character is read as a
 * lone surrogate, and written back from it, so that nothing is lost.
 */
import { invalidArgument } from '@millrace/core/internal';

/** Such a byte is read as the code unit at this offset from its own value. */
const ESCAPE = 0xdc00;
const LONE_SURROGATE = /(\p{Cs})/u;

const encoder = /* @__PURE__ */ new TextEncoder();
const decoder = /* @__PURE__ */ new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

export const charOf = (byte: number): string =>
  String.fromCharCode(byte < 0x80 ? byte : ESCAPE + byte);

/** How many bytes a character that starts with `lead` has, or 0 if none may start with it. */
function lengthByLead(lead: number): number {
  if (lead < 0x80) return 1;
  if (lead < 0xc2) return 0;
  if (lead < 0xe0) return 2;
  if (lead < 0xf0) return 3;
  return lead <= 0xf4 ? 4 : 0;
}

/** Whether a character that starts so is an overlong form, a surrogate, or beyond U+10FFFF. */
function isForbiddenStart(lead: number, second: number): boolean {
  const isOverlong = (lead === 0xe0 && second < 0xa0) || (lead === 0xf0 && second < 0x90);
  const isSurrogate = lead === 0xed && second > 0x9f;
  const isTooHigh = lead === 0xf4 && second > 0x8f;
  return isOverlong || isSurrogate || isTooHigh;
}

/** The length of the valid character at `at`, or 0 if there is none. */
function characterLength(bytes: Uint8Array, at: number): number {
  const lead = bytes[at] as number;
  if (isForbiddenStart(lead, bytes[at + 1] ?? 0)) return 0;
  const length = lengthByLead(lead);
  for (let index = 1; index < length; index++) {
    const continuation = bytes[at + index] ?? 0;
    if (continuation < 0x80 || continuation > 0xbf) return 0;
  }
  return length;
}

/** Decodes each run of valid characters, and escapes the bytes between the runs. */
function decodeEscaping(bytes: Uint8Array): string {
  let text = '';
  let runStart = 0;
  let at = 0;
  while (at < bytes.length) {
    const length = characterLength(bytes, at);
    if (length > 0) {
      at += length;
      continue;
    }
    if (at > runStart) text += decoder.decode(bytes.subarray(runStart, at));
    text += charOf(bytes[at] as number);
    at++;
    runStart = at;
  }
  return text + decoder.decode(bytes.subarray(runStart));
}

export function decodeText(bytes: Uint8Array): string {
  try {
    return decoder.decode(bytes);
  } catch {
    return decodeEscaping(bytes);
  }
}

export function encodeText(text: string): Uint8Array {
  if (!LONE_SURROGATE.test(text)) return encoder.encode(text);
  // The pattern captures, so the parts are ordinary text and lone surrogates in turn.
  const bytes = text.split(LONE_SURROGATE).flatMap((part, index) => {
    if (index % 2 === 0) return [...encoder.encode(part)];
    const byte = part.charCodeAt(0) - ESCAPE;
    if (byte < 0x80 || byte > 0xff) {
      throw invalidArgument('A string holds half of a surrogate pair');
    }
    return byte;
  });
  return Uint8Array.from(bytes);
}

export function hexOf(bytes: Uint8Array): string {
  let hex = '';
  for (const byte of bytes) hex += byte.toString(16).padStart(2, '0');
  return hex;
}
