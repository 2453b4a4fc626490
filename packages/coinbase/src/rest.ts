import { asMillraceError, requireText, resolve } from '@millrace/core/provider';
import type { DirectCodec } from '@millrace/core/codecs';
import { createHttp, type Http, httpOptionsOf } from '@millrace/http';
import { catchError, defer, map, type Observable, of, switchMap } from 'rxjs';
import type { CoinbaseOptions } from './types.js';

const REST_URL = 'https://api.exchange.coinbase.com';
const SANDBOX_REST_URL = 'https://api-public.sandbox.exchange.coinbase.com';
const REST_RATE = { count: 10, perMs: 1000 };

/** A cold GET of JSON. */
export type GetJson = <T>(
  path: string,
  codec: DirectCodec<T>,
  query?: Readonly<Record<string, number | undefined>>,
) => Observable<T>;

/**
 * The REST host that goes with a feed. Trade ids mean nothing across environments, so a custom feed
 * never falls back to production.
 */
export function restUrlFor(url: string | readonly string[] | undefined): string {
  if (url === undefined) return REST_URL;
  const [firstUrl] = [url].flat();
  const { hostname, origin } = new URL(String(firstUrl).trim());
  if (!hostname.endsWith('.coinbase.com')) return origin;
  return hostname.includes('.sandbox.') ? SANDBOX_REST_URL : REST_URL;
}

/** Makes the client's way to Coinbase's REST API, paced at the public rate limit. */
export function createRest(options: CoinbaseOptions, closed$: Observable<void>): GetJson {
  const { url, restUrl } = options;
  const httpAt = (baseUrl: string): Http =>
    createHttp(httpOptionsOf(options, { baseUrl, rate: REST_RATE, closed$ }));
  let http: Http | undefined;
  if (restUrl !== undefined) http = httpAt(requireText('restUrl', restUrl));
  else if (typeof url !== 'function') http = httpAt(restUrlFor(url));

  /** When `url` is a function, its environment is known only once it has been called. */
  function resolveHttp(): Observable<Http> {
    if (http) return of(http);
    return resolve(url).pipe(
      map((feedUrl) => {
        http ??= httpAt(restUrlFor(feedUrl));
        return http;
      }),
    );
  }

  const http$ = defer(resolveHttp).pipe(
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
