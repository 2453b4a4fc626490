import { asMillraceError, MillraceError, parseJson } from '@millrace/core';
/** Counts bytes as they are inflated, so that neither a length header nor a bomb is trusted. */
export async function readBytes(response, maxBytes) {
  const reader = response.body?.getReader();
  const chunks = [];
  let size = 0;
  for (let part = await reader?.read(); part?.value; part = await reader?.read()) {
    if ((size += part.value.length) > maxBytes) {
      await reader?.cancel();
      return undefined;
    }
    chunks.push(part.value);
  }
  const bytes = new Uint8Array(size);
  let offset = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, offset);
    offset += chunk.length;
  }
  return bytes;
}
/** A byte order mark outranks the header, which outranks an XML declaration. */
function charsetOf(bytes, contentType) {
  const start = String.fromCharCode(...bytes.subarray(0, 100));
  if (start.startsWith('\xef\xbb\xbf')) return 'utf-8';
  if (start.startsWith('\xff\xfe')) return 'utf-16le';
  if (start.startsWith('\xfe\xff')) return 'utf-16be';
  const declared =
    /;\s*charset="?([^\s";]+)/i.exec(contentType) ??
    /^<\?xml[^>]+encoding=["']([\w-]+)/.exec(start);
  return declared?.[1] ?? 'utf-8';
}
function toText(bytes, contentType) {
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
function orElse(read, fallback) {
  try {
    return read();
  } catch {
    return fallback();
  }
}
/** For a body that only explains a failure: JSON if it is that, and otherwise text. */
export function parseLeniently(bytes, contentType) {
  if (!bytes.length) return undefined;
  const text = orElse(
    () => toText(bytes, contentType),
    () => new TextDecoder().decode(bytes),
  );
  return orElse(
    () => (/^\s*[[{]/.test(text) ? parseJson(text) : text),
    () => text,
  );
}
export function parseBody(bytes, contentType, parse) {
  const text = () => toText(bytes, contentType);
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
