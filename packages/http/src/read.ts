import { MillraceError, parseJson } from '@millrace/core';
import { asMillraceError } from '@millrace/core/provider';
import type { Policy } from './policy.js';

/**
 * The whole body, or `undefined` if it is too large. Counts bytes as they are inflated, so that a
 * small length header hides no bomb.
 */
export async function readBytes(
  response: Response,
  maxBytes: number,
  onChunk: () => void,
): Promise<Uint8Array | undefined> {
  const reader = response.body?.getReader();
  const refuse = (): Promise<undefined> | undefined => reader?.cancel().then(() => undefined);
  const { headers } = response;
  const declared = headers.has('content-encoding') ? 0 : Number(headers.get('content-length'));
  if (reader && declared > maxBytes) return refuse();
  // One buffer, since a list of tiny chunks would cost many times the bytes that it counts.
  let bytes = new Uint8Array();
  let size = 0;
  for (let part = await reader?.read(); part?.value; part = await reader?.read()) {
    const end = size + part.value.length;
    if (end > maxBytes) return refuse();
    if (end > bytes.length) {
      const grown = new Uint8Array(Math.min(maxBytes, Math.max(end, 2 * bytes.length)));
      grown.set(bytes);
      bytes = grown;
    }
    bytes.set(part.value, size);
    size = end;
    onChunk();
  }
  return size === bytes.length ? bytes : bytes.slice(0, size);
}

/** The charset that a byte order mark names, if there is one. */
export function markedCharset([first, second, third]: Uint8Array): string | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf-8';
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  return first === 0xfe && second === 0xff ? 'utf-16be' : undefined;
}

/** A byte order mark outranks the header, which outranks an XML declaration. */
function charsetOf(bytes: Uint8Array, contentType: string): string {
  const start = String.fromCharCode(...bytes.subarray(0, 100));
  const declared =
    /;\s*charset="?([^\s";]+)/i.exec(contentType) ??
    /^<\?xml[^>]+encoding=["']([\w-]+)/.exec(start);
  return markedCharset(bytes) ?? declared?.[1] ?? 'utf-8';
}

function toText(bytes: Uint8Array, contentType: string): string {
  const charset = charsetOf(bytes, contentType);
  try {
    // As a stream, since some Node releases otherwise read windows-1252 as Latin-1.
    const decoder = new TextDecoder(charset, { fatal: true });
    if (decoder.encoding === 'utf-8') return decoder.decode(bytes);
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    throw new MillraceError('DECODE_FAILED', `not valid text in the charset ${charset}`);
  }
}

function orElse(read: () => unknown, fallback: () => unknown): unknown {
  try {
    return read();
  } catch {
    return fallback();
  }
}

/** For a body that only explains a failure: JSON if it is that, and otherwise text. */
export function parseLeniently(bytes: Uint8Array, contentType: string): unknown {
  if (!bytes.length) return undefined;
  const text = orElse(
    () => toText(bytes, contentType),
    () => new TextDecoder().decode(bytes),
  ) as string;
  return orElse(
    () => (/^\s*[[{]/.test(text) ? parseJson(text) : text),
    () => text,
  );
}

export function parseBody(bytes: Uint8Array, contentType: string, parse: Policy['parse']): unknown {
  const text = (): string => toText(bytes, contentType);
  if (parse === 'bytes') return bytes;
  if (parse === 'text') return text();
  if (!bytes.length) return undefined;
  if (typeof parse === 'function') {
    try {
      return parse(text());
    } catch (error) {
      throw asMillraceError(error, 'DECODE_FAILED', '`parse` threw');
    }
  }
  if (parse === 'json' || /^[^;]*[/+]json\s*(;|$)/i.test(contentType)) return parseJson(text());
  if (!contentType) return orElse(text, () => bytes);
  const isText = /^text\/|^[^;]*[/+-](xml|csv|yaml|ndjson|javascript|urlencoded)\s*(;|$)/i;
  return isText.test(contentType) ? text() : bytes;
}
