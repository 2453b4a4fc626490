// Reads and writes the cookie file of curl and Netscape. Each line has seven fields between tabs:
// domain, whether subdomains match, path, whether it is secure, expiry, name and value.
import type { MillraceError } from '@millrace/core';
import { Cookie } from 'tough-cookie';
import { invalidInput } from '../failures.js';
import { charsetOfByteOrderMark } from '../parse-body.js';

/** Curl marks an HttpOnly cookie with this prefix, which other readers take for a comment. */
const HTTP_ONLY = '#HttpOnly_';
/** A `Date` is invalid beyond 8.64e15. */
const LATEST_EXPIRY_MS = 8e15;

/** The date of an expiry, kept within what a `Date` and the file can hold. */
export function expiryDate(unixMs: number): Date {
  return new Date(Math.max(0, Math.min(unixMs, LATEST_EXPIRY_MS)));
}

/** The line itself is not quoted, since it may hold a session's key. */
function badLine(lineNumber: number, reason: string): MillraceError {
  return invalidInput(`Line ${lineNumber} of the cookie file is not in curl's format: ${reason}`);
}

function parseFlag(text: string | undefined, lineNumber: number): boolean {
  if (text?.toLowerCase() === 'true') return true;
  if (text?.toLowerCase() === 'false') return false;
  throw badLine(lineNumber, 'a flag must be TRUE or FALSE');
}

/** Gives `undefined` for a blank line or a comment. */
function parseLine(line: string, lineNumber: number): Cookie | undefined {
  const httpOnly = line.startsWith(HTTP_ONLY);
  const isComment = line.startsWith('#') && !httpOnly;
  if (isComment || !line.trim()) return undefined;

  const fields = (httpOnly ? line.slice(HTTP_ONLY.length) : line).split('\t');
  const [domain = '', subdomains, path = '/', secure, expiry = '', key, value = ''] = fields;
  if (key === undefined) throw badLine(lineNumber, 'it needs seven fields between tabs');
  if (!/^\d+$/.test(expiry)) throw badLine(lineNumber, 'the expiry must be whole Unix seconds');
  const isSessionCookie = Number(expiry) === 0;
  return new Cookie({
    key,
    value,
    path,
    httpOnly,
    domain: domain.replace(/^\./, '').toLowerCase(),
    hostOnly: !parseFlag(subdomains, lineNumber),
    secure: parseFlag(secure, lineNumber),
    expires: isSessionCookie ? 'Infinity' : expiryDate(Number(expiry) * 1000),
  });
}

export function parseCookieFile(bytes: Uint8Array): Cookie[] {
  // Windows PowerShell writes UTF-16. Each decoder drops its byte order mark.
  const text = new TextDecoder(charsetOfByteOrderMark(bytes)).decode(bytes);
  return text
    .split(/\r\n?|\n/)
    .map((line, index) => parseLine(line, index + 1))
    .filter((cookie) => cookie !== undefined);
}

const formatFlag = (isSet: boolean): string => (isSet ? 'TRUE' : 'FALSE');

function formatLine(cookie: Cookie): string {
  const { hostOnly, httpOnly, path, secure, key, value } = cookie;
  const prefix = httpOnly ? HTTP_ONLY : '';
  const domain = (hostOnly ? '' : '.') + (cookie.domain ?? '');
  const expiryMs = cookie.expiryTime() ?? Infinity;
  const expiry = Number.isFinite(expiryMs) ? Math.ceil(expiryMs / 1000) : 0;
  const fields = [domain, formatFlag(!hostOnly), path, formatFlag(secure), expiry, key, value];
  return prefix + fields.join('\t');
}

export function formatCookieFile(cookies: readonly Cookie[]): string {
  return ['# Netscape HTTP Cookie File', ...cookies.map(formatLine), ''].join('\n');
}
