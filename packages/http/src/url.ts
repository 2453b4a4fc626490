import { MillraceError } from '@millrace/core';
import { requireText } from '@millrace/core/provider';
import type { Query } from './options.js';

export function invalid(summary: string, hint?: string): MillraceError {
  return new MillraceError('INVALID_ARGUMENT', summary, { hint, sent: false });
}

/** The text of one query, form or multipart value. */
export function fieldText(name: string, value: unknown): string {
  if (value instanceof Date && !Number.isNaN(value.getTime())) return value.toISOString();
  if (typeof value === 'string' || typeof value === 'bigint' || typeof value === 'boolean') {
    return String(value);
  }
  if (typeof value === 'number' && Number.isFinite(value)) return String(value);
  throw invalid(`${name} must be text, a finite number, a bigint, a boolean or a date`);
}

/** One pair for each value that is there. */
export function fieldsOf(fields: object): [string, unknown][] {
  const entries = Symbol.iterator in fields ? [...(fields as Map<string, unknown>)] : null;
  return (entries ?? Object.entries(fields))
    .flatMap(([name, values]) => [values].flat().map((value): [string, unknown] => [name, value]))
    .filter(([, value]) => value != null);
}

export function encodeQuery(query: Query): string {
  const pairs = fieldsOf(query).map(([name, value]) => [name, fieldText(name, value)]);
  // Not every server reads `+` as a space, and a real plus has been escaped by now.
  return String(new URLSearchParams(pairs)).replaceAll('+', '%20');
}

/** Works on the text, since `searchParams` would respell the parameters that stay. */
export function editQuery(url: URL, drop: (name: string, value: string) => boolean, add = ''): URL {
  const kept = url.search
    .slice(1)
    .split('&')
    .filter((pair) => ![...new URLSearchParams(pair)].some((field) => drop(...field)));
  const edited = new URL(url);
  edited.search = [...kept, add].filter(Boolean).join('&');
  return edited;
}

export function withQuery(url: URL, query: Query | undefined): URL {
  if (!query) return url;
  const added = encodeQuery(query);
  const replaced = new URLSearchParams(added);
  return editQuery(url, (name) => replaced.has(name), added);
}

export function parseUrl(text: string, base?: string | URL): URL | undefined {
  const url = URL.canParse(text, base) ? new URL(text, base) : undefined;
  if (!url || !/^https?:$/.test(url.protocol)) return undefined;
  url.hash = '';
  return url;
}

export function parseBaseUrl(input: unknown): URL {
  const text = requireText('baseUrl', input);
  const url = parseUrl(text.replace(/^ws/i, 'http'));
  // The text is never quoted: it may hold a key.
  if (!url) throw invalid('baseUrl must be like https://host');
  return url;
}

/** A relative URL is appended to the base, whose path and query stay. */
export function resolveUrl(input: string | URL, base: URL | undefined): URL {
  const text = base && input === '' ? '' : requireText('url', input);
  if (base && !/^[a-z][a-z\d+.-]*:\/\//i.test(text)) {
    const [, path = '', search = ''] = /^([^?#]*)\??([^#]*)/.exec(text) ?? [];
    const url = new URL(base);
    if (path) url.pathname = `${base.pathname.replace(/\/+$/, '')}/${path.replace(/^\/+/, '')}`;
    return editQuery(url, () => false, search);
  }
  const url = parseUrl(text, (globalThis.location as Location | undefined)?.href);
  if (!url) throw invalid('url must be like https://host/path, or relative to a baseUrl');
  return url;
}

/** A template tag that keeps each value within one path segment: urlPath`/users/${name}`. */
export function urlPath(
  parts: TemplateStringsArray,
  ...values: readonly (string | number | bigint)[]
): string {
  return parts.reduce((path, part, index) => {
    const text = fieldText('A path segment', values[index - 1]);
    // No escape keeps a URL parser from resolving dots, and half a surrogate pair has no escape.
    if (/^\.{0,2}$|\p{Cs}/u.test(text)) {
      throw invalid('A path segment cannot be empty, "." or "..", or broken Unicode');
    }
    return path + encodeURIComponent(text) + part;
  });
}
