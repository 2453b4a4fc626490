// Builds the `Authorization` header, and tells which parts of a request may hold a credential.
import { toBase64 } from '@millrace/core/internal';
import { checkHeaders, requireText } from '@millrace/core/provider';
import { invalidInput } from './failures.js';
import type { Auth, HttpRequest } from './options.js';
import { fieldsOf } from './url.js';

/** Headers by their names in lower case. */
export type HeaderMap = Record<string, string>;

const PUBLIC_HEADERS = [
  'accept',
  'accept-charset',
  'accept-encoding',
  'accept-language',
  'cache-control',
  'content-encoding',
  'content-language',
  'content-type',
  'if-modified-since',
  'if-none-match',
  'range',
  'user-agent',
];

/** Matches "auth" and "authorization", but not "author". */
const SECRET_NAME = /key|token|secret|auth(?!or(?!iz))|passw|signature|session|jwt/i;

/** Whether a header is known to be harmless. Any other may hold a key, whatever it is called. */
export function isPublicHeader(name: string): boolean {
  return PUBLIC_HEADERS.includes(name) || name.endsWith('api-version');
}

/** Whether a query parameter or a body's field is named like a credential. */
export function isSecretName(name: string): boolean {
  return SECRET_NAME.test(name);
}

export function filterHeaders(headers: HeaderMap, keep: (name: string) => boolean): HeaderMap {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => keep(name)));
}

function authorization(auth: Auth): string {
  if ('bearer' in auth) return `Bearer ${requireText('auth.bearer', auth.bearer)}`;
  const { username, password } = auth as { username: unknown; password: unknown };
  if (typeof username !== 'string' || typeof password !== 'string' || username.includes(':')) {
    throw invalidInput(
      'auth must be { bearer } or { username, password }, with no colon in the username',
      'If it comes from an environment variable, check that the variable is set.',
    );
  }
  // Spaces can be part of a password, but the line break that ends a file cannot.
  const pair = `${username.trim()}:${password.replace(/[\r\n]+$/, '')}`;
  return `Basic ${toBase64(new TextEncoder().encode(pair))}`;
}

/** Checks headers, puts their names in lower case, and adds the one that `auth` stands for. */
export function toHeaders(given: Readonly<HeaderMap> = {}, auth?: Auth): HeaderMap {
  const entries = given instanceof Headers ? [...given] : Object.entries(given);
  const headers = Object.fromEntries(entries.map(([name, value]) => [name.toLowerCase(), value]));
  if (auth) headers.authorization = authorization(auth);
  return checkHeaders(headers);
}

/** Decodes as a query parser does, because `decodeURIComponent` throws on a stray `%`. */
function percentDecode(text: string): string {
  const value = text.replace(/[+&]/g, encodeURIComponent);
  return new URLSearchParams(`value=${value}`).get('value') ?? '';
}

export function removeUserInfo(url: URL): void {
  url.username = '';
  url.password = '';
}

/** Removes `user:password@` from a URL, where `fetch` refuses it, and returns it as `auth`. */
export function takeUserInfo(url: URL): Auth | undefined {
  const { username, password } = url;
  if (!username && !password) return undefined;
  removeUserInfo(url);
  return { username: percentDecode(username), password: percentDecode(password) };
}

/** The values in a `Cookie` header, which a server may echo one by one. */
export function cookieValues({ cookie = '' }: HeaderMap): string[] {
  return cookie.split(';').map((pair) => pair.slice(pair.indexOf('=') + 1));
}

/** The values of a body's top-level fields that are named like credentials. */
export function secretsInBody({ body, form, multipart }: HttpRequest): string[] {
  const fields = form ?? multipart ?? body;
  if (typeof fields !== 'object' || !fields) return [];
  if (Array.isArray(fields) || ArrayBuffer.isView(fields)) return [];
  return fieldsOf(fields)
    .filter(([name]) => isSecretName(name))
    .map(([, value]) => value)
    .filter((value) => typeof value === 'string');
}
