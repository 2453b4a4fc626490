import { type Codec, MillraceError, requireAtLeast, requireText } from '@millrace/core';
import { isObject } from '@millrace/core/codecs';

export type AlliumMethod = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

export interface AlliumRequest<T = unknown> {
  readonly method: AlliumMethod;
  /** The whole path, from `/api/v1/`. It may end in a query string. */
  readonly path: string;
  /** The query parameters of a GET, and the JSON body otherwise. */
  readonly body?: unknown;
  /** Checks and types the reply. */
  readonly codec?: Codec<T> | undefined;
  /** Whether it may be sent again after a drop. Default: only a GET. */
  readonly repeatable?: boolean | undefined;
  /** Overrides the client's `requestTimeoutMs`. */
  readonly timeoutMs?: number | undefined;
  /** Overrides the client's `requestsOver`, even for a call that the socket may not carry. */
  readonly over?: 'socket' | 'http' | undefined;
}

/** A checked request, with its query apart from its path and body. */
export interface Call {
  readonly name: string;
  readonly method: AlliumMethod;
  readonly path: string;
  readonly query: URLSearchParams;
  readonly body: unknown;
  readonly repeatable: boolean;
  readonly timeoutMs: number | undefined;
}

const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];

export function invalid(summary: string): never {
  throw new MillraceError('INVALID_ARGUMENT', summary, { sent: false });
}

export function requireRoute(name: string, route: unknown): void {
  if (route !== undefined && route !== 'socket' && route !== 'http') {
    invalid(`${name} must be 'socket' or 'http'`);
  }
}

/** Adds parameters as text. An array repeats its name, and an absent value is left out. */
export function appendQuery(query: URLSearchParams, parameters: object): URLSearchParams {
  for (const [name, given] of Object.entries(parameters)) {
    for (const value of [given].flat() as unknown[]) {
      if (value == null) continue;
      const spelled = value instanceof Date ? value.toJSON() : value;
      if (typeof spelled === 'object') invalid(`The query parameter ${name} cannot be made text`);
      query.append(name, (spelled as string | number | bigint | boolean).toString());
    }
  }
  return query;
}

export function toCall(request: AlliumRequest): Call {
  const { timeoutMs } = request;
  const method = requireText('method', request.method).toUpperCase() as AlliumMethod;
  if (!METHODS.includes(method)) invalid(`method must be one of ${METHODS.join(', ')}`);
  const [, path, search] =
    /^(\/(?!\/)[^?#\\\s]*)(?:\?([^#]*))?$/.exec(requireText('path', request.path)) ?? [];
  if (path === undefined) invalid('path must be like /api/v1/developer/tokens, without a host');
  requireAtLeast(1, { timeoutMs });
  requireRoute('over', request.over);

  const query = new URLSearchParams(search);
  let body = request.body ?? undefined;
  if (method === 'GET' && body !== undefined) {
    if (!isObject(body)) invalid('The body of a GET must be an object of query parameters');
    appendQuery(query, body);
    body = undefined;
  }
  const { repeatable = method === 'GET' } = request;
  return { name: `${method} ${path}`, method, path, query, body, repeatable, timeoutMs };
}

/** The documented frame has one object: a GET's parameters, or the body of any other method. */
export function fitsSocket({ method, query, body }: Call): boolean {
  const names = [...query.keys()];
  if (method === 'GET') return new Set(names).size === names.length;
  return !names.length && (body === undefined || isObject(body));
}
