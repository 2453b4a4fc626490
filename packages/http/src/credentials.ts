import { checkHeaders, requireText } from '@millrace/core/provider';
import type { Auth, HttpRequest } from './options.js';
import { fieldsOf, invalid } from './url.js';

export type HeaderMap = Record<string, string>;

/** Any other header may hold a key, whatever it is called. */
const PUBLIC_HEADER =
  /^(accept(-language|-encoding|-charset)?|content-(type|language|encoding)|user-agent|range|cache-control|if-(none-match|modified-since)|.*api-version)$/;

export const SECRET_NAME = /key|token|secret|auth(?!or(?!iz))|passw|signature|session|jwt/i;

export const isPublicHeader = (name: string): boolean => PUBLIC_HEADER.test(name);

export function filterHeaders(headers: HeaderMap, keep: (name: string) => boolean): HeaderMap {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => keep(name)));
}

function authorization(auth: Auth): string {
  if ('bearer' in auth) return `Bearer ${requireText('auth.bearer', auth.bearer)}`;
  const { username, password } = auth as { username: unknown; password: unknown };
  if (typeof username !== 'string' || typeof password !== 'string' || username.includes(':')) {
    throw invalid(
      'auth must be { bearer } or { username, password }, with no colon in the username',
      'If it comes from an environment variable, check that the variable is set.',
    );
  }
  // Spaces can be part of a password; the line break that a file adds cannot.
  const pair = `${username.trim()}:${password.replace(/[\r\n]+$/, '')}`;
  return `Basic ${btoa(String.fromCharCode(...new TextEncoder().encode(pair)))}`;
}

/** Checked headers under lower-case names, with `auth` among them. */
export function toHeaders(headers: Readonly<HeaderMap> = {}, auth?: Auth): HeaderMap {
  const given = headers instanceof Headers ? [...headers] : Object.entries(headers);
  const all = Object.fromEntries(given.map(([name, value]) => [name.toLowerCase(), value]));
  return checkHeaders(auth ? { ...all, authorization: authorization(auth) } : all);
}

function unescape(text: string): string {
  return new URLSearchParams(`=${text.replace(/[+&]/g, encodeURIComponent)}`).get('') ?? '';
}

/** Moves `user:password@` out of a URL, where `fetch` refuses it. */
export function takeUserInfo(url: URL): Auth | undefined {
  const { username, password } = url;
  if (!username && !password) return undefined;
  url.username = url.password = '';
  return { username: unescape(username), password: unescape(password) };
}

/** The values in a `Cookie` header, which a server may echo one by one. */
export function secretsInHeaders({ cookie = '' }: HeaderMap): string[] {
  return cookie.split(';').map((pair) => pair.slice(pair.indexOf('=') + 1));
}

/** The values of a body's top-level fields that are named like credentials. */
export function secretsInBody({ body, form, multipart }: HttpRequest): string[] {
  const fields = form ?? multipart ?? body;
  if (typeof fields !== 'object' || !fields) return [];
  if (Array.isArray(fields) || ArrayBuffer.isView(fields)) return [];
  return fieldsOf(fields).flatMap(([name, value]) =>
    typeof value === 'string' && SECRET_NAME.test(name) ? [value] : [],
  );
}
