// Turns the bytes of a reply into JSON, text or bytes, by its content type and charset.
import { MillraceError, parseJson } from '@millrace/core';
import { asMillraceError } from '@millrace/core/provider';
import type { Policy } from './policy.js';

const JSON_TYPE = /^[^;]*[/+]json\s*(;|$)/i;
const TEXT_TYPE = /^text\/|^[^;]*[/+-](xml|csv|yaml|ndjson|javascript|urlencoded)\s*(;|$)/i;
const CHARSET_PARAMETER = /;\s*charset="?([^\s";]+)/i;
const XML_ENCODING = /^<\?xml[^>]+encoding=["']([\w-]+)/;
const JSON_START = /^\s*[[{]/;

/** The charset that a byte order mark names, if the bytes start with one. */
export function charsetOfByteOrderMark([first, second, third]: Uint8Array): string | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf-8';
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  if (first === 0xfe && second === 0xff) return 'utf-16be';
  return undefined;
}

/** A byte order mark outranks the header, which outranks an XML declaration. */
function charsetOf(bytes: Uint8Array, contentType: string): string {
  const start = String.fromCharCode(...bytes.subarray(0, 100));
  const declared = CHARSET_PARAMETER.exec(contentType) ?? XML_ENCODING.exec(start);
  return charsetOfByteOrderMark(bytes) ?? declared?.[1] ?? 'utf-8';
}

function toText(bytes: Uint8Array, contentType: string): string {
  const charset = charsetOf(bytes, contentType);
  try {
    const decoder = new TextDecoder(charset, { fatal: true });
    if (decoder.encoding === 'utf-8') return decoder.decode(bytes);
    // Unless they decode it as a stream, some Node releases read windows-1252 as Latin-1.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    throw new MillraceError('DECODE_FAILED', `not valid text in the charset ${charset}`);
  }
}

function toTextIfValid(bytes: Uint8Array, contentType: string): string | undefined {
  try {
    return toText(bytes, contentType);
  } catch {
    return undefined;
  }
}

/** Gives JSON if the body is that, and otherwise text. It never throws, so it suits error pages. */
export function parseLeniently(bytes: Uint8Array, contentType: string): unknown {
  if (!bytes.length) return undefined;
  const text = toTextIfValid(bytes, contentType) ?? new TextDecoder().decode(bytes);
  if (!JSON_START.test(text)) return text;
  try {
    return parseJson(text);
  } catch {
    return text;
  }
}

function parseByContentType(bytes: Uint8Array, contentType: string): unknown {
  if (!contentType) return toTextIfValid(bytes, contentType) ?? bytes;
  if (JSON_TYPE.test(contentType)) return parseJson(toText(bytes, contentType));
  return TEXT_TYPE.test(contentType) ? toText(bytes, contentType) : bytes;
}

/** Reads the body of a successful reply in the way that the `parse` option says. */
export function parseBody(bytes: Uint8Array, contentType: string, parse: Policy['parse']): unknown {
  if (parse === 'bytes') return bytes;
  if (parse === 'text') return toText(bytes, contentType);
  if (!bytes.length) return undefined;
  if (parse === 'json') return parseJson(toText(bytes, contentType));
  if (parse === 'auto') return parseByContentType(bytes, contentType);
  try {
    return parse(toText(bytes, contentType));
  } catch (error) {
    throw asMillraceError(error, 'DECODE_FAILED', '`parse` threw');
  }
}
