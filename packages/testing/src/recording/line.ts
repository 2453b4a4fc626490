/** Format version 1: how one entry is read from, and written as, a line of JSON. */
import { decodeValue, MillraceError } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import type { RecordingEntry } from './entries.js';

/** Every field that a line may have. Others are ignored, so that fields can be added. */
interface Line {
  readonly t: number | undefined;
  readonly dir: RecordingEntry['dir'];
  readonly conn: number | undefined;
  readonly data: unknown;
  readonly encoding: 'base64' | undefined;
  readonly code: number | undefined;
  readonly reason: string | undefined;
  readonly url: unknown;
  readonly method: string | undefined;
  readonly status: number | undefined;
  readonly headers: Record<string, string> | undefined;
}

const BASE64 = /^[\w+/-]*={0,2}$/;

function readHeaders(input: unknown): Record<string, string> {
  if (!c.isObject(input)) return c.reject('an object', input);
  for (const [name, value] of Object.entries(input)) {
    if (typeof value !== 'string') c.reject(`a string for ${name}`, value);
  }
  return input as Record<string, string>;
}

function checkStatus(status: number): number {
  return status >= 200 && status < 600 ? status : c.reject('200 to 599', status);
}

const line = c.object<Line>('line', {
  t: c.optional(c.number),
  dir: c.literal('in', 'out', 'close', 'http'),
  conn: c.optional(c.integer),
  data: c.unknown,
  encoding: c.optional(c.literal('base64')),
  code: c.optional(c.integer),
  reason: c.optional(c.string),
  url: c.unknown,
  method: c.optional(c.string),
  status: c.optional(c.map(c.integer, checkStatus)),
  headers: c.optional(c.codec('headers', readHeaders)),
});

/**
 * A line without a `version` is in version 1. Only a change that old readers would misread raises
 * it.
 */
function requireKnownVersion(value: unknown): void {
  const version = c.isObject(value) ? (value.version ?? 1) : 1;
  if (version === 1) return;
  throw new MillraceError('DECODE_FAILED', 'it is not in format version 1', {
    hint: 'A newer Millrace may read it.',
  });
}

// Which of `data` and `url` a line needs depends on its `dir`, so these are checked in a second
// pass.
const withText = c.object<{ data: string }>('text', { data: c.string });
const withBytes = c.object<{ data: Uint8Array }>('binary', {
  data: c.map(c.string, (data) =>
    BASE64.test(data) ? new Uint8Array(Buffer.from(data, 'base64')) : c.reject('base64', data),
  ),
});
const withUrl = c.object<{ url: string }>('located', {
  url: c.map(c.string, (url) => (URL.canParse(url) ? url : c.reject('an absolute URL', url))),
});

function omitUndefined<T extends object>(value: T): T {
  return Object.fromEntries(Object.entries(value).filter(([, item]) => item !== undefined)) as T;
}

/** Reads one parsed line, or throws `DECODE_FAILED` naming the field. */
export function toEntry(value: unknown): RecordingEntry {
  requireKnownVersion(value);
  const fields = decodeValue(line, value);
  const { t = 0, dir, conn } = fields;
  if (dir === 'close') {
    const { code, reason } = fields;
    return omitUndefined({ t, dir, conn, code, reason });
  }
  const { data } = fields.encoding ? decodeValue(withBytes, value) : decodeValue(withText, value);
  if (dir === 'http') {
    const { url } = decodeValue(withUrl, value);
    const { method, status, headers } = fields;
    return omitUndefined({ t, dir, url, method, status, headers, data });
  }
  return omitUndefined({ t, dir, conn, data });
}

/** One line of a recording, with its line feed. */
export function toLine(entry: RecordingEntry): string {
  if (entry.dir === 'close' || typeof entry.data === 'string') return `${JSON.stringify(entry)}\n`;
  const data = Buffer.from(entry.data).toString('base64');
  return `${JSON.stringify({ ...entry, data, encoding: 'base64' })}\n`;
}
