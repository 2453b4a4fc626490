// The public types of a client's options, a request and a response.
import type { AnyCodec, Rate, Resolvable, RetryOptions, TlsOptions } from '@millrace/core';
import type { Observable } from 'rxjs';

export type QueryValue = string | number | bigint | boolean | Date | null | undefined;

/** An array repeats its name, a `Date` is written in ISO form, and nullish values are left out. */
export type Query = Readonly<Record<string, QueryValue | readonly QueryValue[]>>;

export type Auth =
  { readonly bearer: string } | { readonly username: string; readonly password: string };

export interface MultipartFile {
  readonly data: string | Uint8Array | Blob;
  readonly filename: string;
  /** Default: a `Blob`'s own type, or else `application/octet-stream`. */
  readonly contentType?: string | undefined;
}

export type MultipartValue = QueryValue | Blob | MultipartFile;

export interface HttpResponse<T = unknown> {
  readonly status: number;
  /** Names are in lower case. */
  readonly headers: Readonly<Record<string, string>>;
  readonly body: T;
  /** Where the reply came from, after redirects. Keys in it are not masked. */
  readonly url: string;
}

/** One exchange with a server. A retry or a redirect is another. */
export interface HttpTrace {
  readonly method: string;
  readonly host: string;
  /** Path and query, with credentials masked. */
  readonly path: string;
  /** Absent if no reply came. */
  readonly status: number | undefined;
  /** Until the reply's headers came. */
  readonly durationMs: number;
}

/** What `createCookieJar` in `@millrace/http/node` gives. */
export interface CookieStore {
  /** The `Cookie` header for a URL, or an empty string. */
  readonly get: (url: string) => string;
  /** Takes one `Set-Cookie` header that came from `url`. */
  readonly set: (setCookie: string, url: string) => void;
}

export interface ReadyOptions {
  /** The wait between requests, unless `Retry-After` is longer. Default 1,000. */
  readonly intervalMs?: number | undefined;
  /** How long to go on asking after the first 202. Default 300,000. */
  readonly timeoutMs?: number | undefined;
}

/** Settings that a client gives defaults for and a request may override. */
export interface RequestPolicy {
  /** For each attempt, from sending to the last byte of the reply. Default 30,000. */
  readonly timeoutMs?: number | undefined;
  /** The largest reply, after decompression. Default 32 MiB. */
  readonly maxResponseBytes?: number | undefined;
  /** With 0, a redirect is a reply like any other. Default 10. */
  readonly maxRedirects?: number | undefined;
  /**
   * The core's backoff, with `maxRetries` 3 by default. The last failure is passed on as it is.
   * No setting here repeats a write that may have happened: see `repeatable`.
   */
  readonly retry?: RetryOptions | false | undefined;
  /** A server that asks for a longer wait fails the request at once. Default 60,000. */
  readonly maxRetryAfterMs?: number | undefined;
  /**
   * How a successful reply is read; a function is given its text. The default, `'auto'`, goes by
   * content type: exact JSON, text or bytes, and `undefined` for an empty body.
   */
  readonly parse?: 'auto' | 'json' | 'text' | 'bytes' | ((text: string) => unknown) | undefined;
  /** Which statuses are not errors. Default: 200 to 299. */
  readonly acceptStatus?: ((status: number) => boolean) | undefined;
  /**
   * May throw a `MillraceError` for an API's own way of failing, which is then masked and retried
   * like any other. It sees every reply, except a failing status that `acceptStatus` accepts.
   */
  readonly check?: ((response: HttpResponse) => void) | undefined;
}

export interface HttpOptions extends RequestPolicy {
  /** Relative URLs are appended to it. No other origin gets this client's credentials. */
  readonly baseUrl?: string | undefined;
  /** For every request. A function is called again for each attempt. */
  readonly headers?: Resolvable<Readonly<Record<string, string>>> | undefined;
  /** For every request. A function is called again for each attempt. */
  readonly auth?: Resolvable<Auth> | undefined;
  /** Paces attempts, and holds all of them while a `Retry-After` runs. Unpaced by default. */
  readonly rate?: Rate | undefined;
  /** The most attempts under way at once; the rest queue. Default 1,000. */
  readonly maxInFlight?: number | undefined;
  /** The most attempts in that queue; one more gets `LIMIT_EXCEEDED`. Default 100,000. */
  readonly maxQueuedRequests?: number | undefined;
  /** An `http.Agent`, as for sockets, such as `createProxyAgent()`. Node only. */
  readonly agent?: object | undefined;
  /** As for sockets. Node only. */
  readonly tls?: TlsOptions | undefined;
  /** Node only. By default no cookie is kept. */
  readonly cookies?: CookieStore | undefined;
  /** Replaces the platform's `fetch`. Cannot be combined with `agent` or `tls`. */
  readonly fetch?: ((url: string, init: RequestInit) => Promise<Response>) | undefined;
  /** Called after every exchange. */
  readonly trace?: ((exchange: HttpTrace) => void) | undefined;
  /** Strings to mask in errors and traces, beside those in the URL and headers. */
  readonly secrets?: readonly string[] | undefined;
  /** Closes this client when it emits. A provider passes the `closed$` of its socket. */
  readonly closed$?: Observable<unknown> | undefined;
}

export interface HttpRequest<T = unknown> extends RequestPolicy {
  /** Default `GET`, or `POST` if there is a body. */
  readonly method?: string | undefined;
  /** Absolute, or relative to `baseUrl`. Use `urlPath` to put values in it. */
  readonly url: string | URL;
  /** Added to the URL, in place of any parameters of the same names. */
  readonly query?: Query | undefined;
  /** Laid over the client's, in any letter case. */
  readonly headers?: Readonly<Record<string, string>> | undefined;
  readonly auth?: Auth | undefined;
  /** Strings, bytes, `Blob`, `FormData` and `URLSearchParams` go as they are; the rest as JSON. */
  readonly body?: unknown;
  /** A URL-encoded body. */
  readonly form?: Query | undefined;
  /** A `multipart/form-data` body. */
  readonly multipart?:
    Readonly<Record<string, MultipartValue | readonly MultipartValue[]>> | undefined;
  /** A media type, or `'json'`, `'xml'`, `'csv'` or `'text'`. By default it follows the body. */
  readonly contentType?: string | undefined;
  /** Checks and types the body of a successful reply. */
  readonly codec?: AnyCodec<T> | undefined;
  /** Whether it is safe to send twice. Default: only for `GET`, `HEAD` and `OPTIONS`. */
  readonly repeatable?: boolean | undefined;
  /** Whether to wait out a 202 until the result is there. Default: only for `GET`. */
  readonly untilReady?: boolean | ReadyOptions | undefined;
}
