// Turns a socket's URL, headers and protocols into checked targets for one connection attempt.
import {
  combineLatest,
  defer,
  from,
  isObservable,
  map,
  type Observable,
  of,
  take,
  throwIfEmpty,
} from 'rxjs';
import { requireText } from '../arguments.js';
import { invalidArgument } from '../errors.js';
import type { Resolvable, SocketOptions } from './options.js';
import type { Target } from './transport.js';

const DEFAULT_MAX_FRAME_BYTES = 32 * 1024 * 1024;
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const FORBIDDEN_IN_HEADER_VALUE = /[^\t -~\x80-\xff]/;

type TargetOptions = Pick<
  SocketOptions,
  'url' | 'headers' | 'protocols' | 'maxFrameBytes' | 'transport'
>;

/** The first value of a `Resolvable`, asked for anew on each subscription. */
export function resolve<T>(source: Resolvable<T>): Observable<T> {
  return defer(() => {
    const result = typeof source === 'function' ? (source as () => unknown)() : source;
    if (isObservable(result)) return result.pipe(take(1), throwIfEmpty());
    const isPromise = typeof (result as Partial<PromiseLike<T>> | undefined)?.then === 'function';
    return isPromise ? from(result as PromiseLike<T>) : of(result);
  }) as Observable<T>;
}

function toUrl(input: unknown, anyScheme: boolean): URL {
  const text = requireText('url', input);
  const hasUsableScheme = anyScheme || /^(ws|http)s?:\/\//i.test(text);
  // The error never quotes the text, which may hold a key.
  if (!URL.canParse(text) || !hasUsableScheme) {
    throw invalidArgument('url must be like wss://host/path');
  }
  const url = new URL(anyScheme ? text : text.replace(/^http/i, 'ws'));
  url.hash = '';
  return url;
}

function toUrls(input: unknown, { transport }: TargetOptions): URL[] {
  // An empty list is checked as if it were a URL, and so is refused as a missing one.
  const list: unknown[] = Array.isArray(input) && input.length > 0 ? input : [input];
  const anyScheme = Boolean(transport);
  return list.map((url) => toUrl(url, anyScheme));
}

/** Trims header values, and refuses any that could break out of its line. */
export function checkHeaders(headers: Readonly<Record<string, string>>): Record<string, string> {
  return Object.fromEntries(
    Object.entries(headers).map(([name, raw]) => {
      if (!HEADER_NAME.test(name)) {
        throw invalidArgument('A header name holds a forbidden character');
      }
      const value = requireText(`Header ${name}`, raw);
      if (FORBIDDEN_IN_HEADER_VALUE.test(value)) {
        throw invalidArgument(`Header ${name} holds a forbidden character`);
      }
      return [name, value];
    }),
  );
}

/** Checks what can be checked at once, and returns the candidates for each attempt. */
export function resolveTargets(options: TargetOptions): Observable<Target[]> {
  const { url, headers = {}, protocols = [], maxFrameBytes = DEFAULT_MAX_FRAME_BYTES } = options;
  if (typeof url !== 'function') toUrls(url, options);
  if (typeof headers !== 'function') checkHeaders(headers);
  return combineLatest([resolve(url), resolve(headers), resolve(protocols)]).pipe(
    map(([urls, headers, protocols]) =>
      toUrls(urls, options).map((url) => ({
        url,
        headers: checkHeaders(headers),
        protocols,
        maxFrameBytes,
      })),
    ),
  );
}
