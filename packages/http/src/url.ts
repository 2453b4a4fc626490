// Builds URLs and query strings so that a user's value always stays within its own part.
import { requireText } from '@millrace/core/provider';
import { invalidInput } from './failures.js';
import type { Query } from './options.js';

type Field = [name: string, value: unknown];

const ABSOLUTE_URL = /^[a-z][a-z\d+.-]*:\/\//i;
const LONE_SURROGATE = /\p{Cs}/u;

/** The text of one query, form or multipart value. */
export function fieldText(name: string, value: unknown): string {
  if (value instanceof Date && !Number.isNaN(value.getTime())) return value.toISOString();
  if (typeof value === 'string' || typeof value === 'bigint' || typeof value === 'boolean') {
    return String(value);
  }
  if (typeof value === 'number' && Number.isFinite(value)) return String(value);
  throw invalidInput(`${name} must be text, a finite number, a bigint, a boolean or a date`);
}

/** Lists the fields of an object or a Map. An array gives one for each item, and `null` none. */
export function fieldsOf(fields: object): Field[] {
  const isIterable = Symbol.iterator in fields;
  const entries = isIterable ? [...(fields as Iterable<Field>)] : Object.entries(fields);
  return entries.flatMap(([name, valueOrList]) => {
    const values = [valueOrList].flat().filter((value) => value != null);
    return values.map((value): Field => [name, value]);
  });
}

export function encodeQuery(query: Query): string {
  const pairs = fieldsOf(query).map(([name, value]) => [name, fieldText(name, value)]);
  // Not every server reads `+` as a space, and a real plus has been escaped by now.
  return String(new URLSearchParams(pairs)).replaceAll('+', '%20');
}

/** A query's `name=value` pairs as written. Editing `searchParams` would respell all of them. */
function pairsOf(url: URL): string[] {
  return url.search.slice(1).split('&').filter(Boolean);
}

function withPairs(url: URL, pairs: readonly string[]): URL {
  const edited = new URL(url);
  edited.search = pairs.filter(Boolean).join('&');
  return edited;
}

export function withoutParameters(
  url: URL,
  shouldRemove: (name: string, value: string) => boolean,
): URL {
  const kept = pairsOf(url).filter((pair) => {
    const [field] = new URLSearchParams(pair);
    return !field || !shouldRemove(...field);
  });
  return withPairs(url, kept);
}

/** Adds a query to a URL, in place of any parameters of the same names. */
export function withQuery(url: URL, query: Query | undefined): URL {
  if (!query) return url;
  const added = encodeQuery(query);
  const replaced = new URLSearchParams(added);
  const rest = withoutParameters(url, (name) => replaced.has(name));
  return withPairs(url, [...pairsOf(rest), added]);
}

/** Gives an `http(s)` URL without its fragment, or `undefined` for anything else. */
export function parseUrl(text: string, base?: string | URL): URL | undefined {
  if (!URL.canParse(text, base)) return undefined;
  const url = new URL(text, base);
  if (url.protocol !== 'http:' && url.protocol !== 'https:') return undefined;
  url.hash = '';
  return url;
}

/** Also takes a `ws(s)` URL, since a provider's socket and its REST side share one `baseUrl`. */
export function parseBaseUrl(input: unknown): URL {
  const text = requireText('baseUrl', input);
  const url = parseUrl(text.replace(/^ws/i, 'http'));
  // The text is never quoted: it may hold a key.
  if (!url) throw invalidInput('baseUrl must be like https://host');
  return url;
}

/** Unlike `new URL(relative, base)`, this keeps the base's path and query, and always its host. */
function appendToBase(base: URL, relative: string): URL {
  const [, path = '', search = ''] = /^([^?#]*)\??([^#]*)/.exec(relative) ?? [];
  const url = withPairs(base, [...pairsOf(base), search]);
  if (path) url.pathname = `${base.pathname.replace(/\/+$/, '')}/${path.replace(/^\/+/, '')}`;
  return url;
}

/** A relative URL is appended to the base. With no base, a browser resolves it against the page. */
export function resolveUrl(input: string | URL, base: URL | undefined): URL {
  if (base && input === '') return appendToBase(base, '');
  const text = requireText('url', input);
  if (base && !ABSOLUTE_URL.test(text)) return appendToBase(base, text);
  const pageUrl = (globalThis.location as Location | undefined)?.href;
  const url = parseUrl(text, pageUrl);
  if (!url) throw invalidInput('url must be like https://host/path, or relative to a baseUrl');
  return url;
}

function encodeSegment(value: unknown): string {
  const text = fieldText('A path segment', value);
  // No escape keeps a URL parser from resolving dots, and half a surrogate pair has no escape.
  if (['', '.', '..'].includes(text) || LONE_SURROGATE.test(text)) {
    throw invalidInput('A path segment cannot be empty, "." or "..", or broken Unicode');
  }
  return encodeURIComponent(text);
}

/** A template tag that keeps each value within one path segment: urlPath`/users/${name}`. */
export function urlPath(
  parts: TemplateStringsArray,
  ...values: readonly (string | number | bigint)[]
): string {
  return parts.reduce((path, part, index) => path + encodeSegment(values[index - 1]) + part);
}
