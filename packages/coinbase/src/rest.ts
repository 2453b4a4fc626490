import { asMillraceError, requireText, resolve } from '@millrace/core/provider';
import type { DirectCodec } from '@millrace/core/codecs';
import { createHttp, type Http, httpOptionsOf } from '@millrace/http';
import { catchError, defer, map, type Observable, of, switchMap } from 'rxjs';
import type { CoinbaseOptions } from './types.js';

const REST_URL = 'https://api.exchange.coinbase.com';
const SANDBOX_REST_URL = 'https://api-public.sandbox.exchange.coinbase.com';
const REST_RATE = { count: 10, perMs: 1000 };

/** A cold GET of JSON. */
export type Get = <T>(
  path: string,
  codec: DirectCodec<T>,
  query?: Readonly<Record<string, number | undefined>>,
) => Observable<T>;

/** Trade ids mean nothing across environments, so a custom feed never falls back to production. */
export function restUrlFor(url: string | readonly string[] | undefined): string {
  if (url === undefined) return REST_URL;
  const { hostname, origin } = new URL(String([url].flat()[0]).trim());
  if (!hostname.endsWith('.coinbase.com')) return origin;
  return hostname.includes('.sandbox.') ? SANDBOX_REST_URL : REST_URL;
}

export function createRest(options: CoinbaseOptions, closed$: Observable<void>): Get {
  const { url, restUrl } = options;
  const httpAt = (baseUrl: string): Http =>
    createHttp(httpOptionsOf(options, { baseUrl, rate: REST_RATE, closed$ }));
  let http: Http | undefined;
  if (restUrl !== undefined) http = httpAt(requireText('restUrl', restUrl));
  else if (typeof url !== 'function') http = httpAt(restUrlFor(url));

  // Which environment a function leads to is known only once it has been asked.
  const http$ = defer(() =>
    http ? of(http) : resolve(url).pipe(map((given) => (http ??= httpAt(restUrlFor(given))))),
  ).pipe(
    catchError((cause: unknown) => {
      throw asMillraceError(cause, 'CONNECT_FAILED', 'Cannot resolve `url`', { retryable: true });
    }),
  );
  return (path, codec, query) =>
    http$.pipe(
      switchMap(({ request }) => request({ url: path, codec, query, parse: 'json' })),
      map(({ body }) => body),
    );
}
