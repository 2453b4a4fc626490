import { type AnyCodec, decodeValue, MillraceError, type RequestOptions } from '@millrace/core';
import { requireAtLeast, requireText } from '@millrace/core/provider';
import { isObject } from '@millrace/core/codecs';

export type AlliumMethod = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

export interface AlliumRequest<T = unknown> extends RequestOptions<T> {
  readonly method: AlliumMethod;
  /** The whole path, from `/api/v1/`. It may end in a query string. */
  readonly path: string;
  /** The query parameters of a GET, and the JSON body otherwise. */
  readonly body?: unknown;
  /** Whether it may be sent again after a drop. Default: only a GET. */
  readonly repeatable?: boolean | undefined;
  /** Overrides the client's `requestsOver`, even for a call that the socket may not carry. */
  readonly over?: 'socket' | 'http' | undefined;
}

/** Pairs rather than `URLSearchParams`, which would cost more than all the rest of a call. */
export type Query = [name: string, value: string][];

/** A checked request, with its query apart from its path and body. */
export interface Call<T = unknown> {
  readonly name: string;
  readonly method: AlliumMethod;
  readonly path: string;
  readonly query: Query;
  readonly body: unknown;
  readonly repeatable: boolean;
  readonly timeoutMs: number | undefined;
  readonly codec: AnyCodec<T> | undefined;
}

const PATH = /^(\/(?!\/)[^?#\\\s]*)(?:\?([^#]*))?$/;
const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];

export function invalid(summary: string): never {
  throw new MillraceError('INVALID_ARGUMENT', summary, { sent: false });
}

export function requireRoute(name: string, route: unknown): void {
  if (route !== undefined && route !== 'socket' && route !== 'http') {
    invalid(`${name} must be 'socket' or 'http'`);
  }
}

/** Parameters as text. An array repeats its name, and an absent value is left out. */
export function toQuery(parameters: object): Query {
  const query: Query = [];
  for (const [name, given] of Object.entries(parameters)) {
    for (const value of (Array.isArray(given) ? given : [given]) as unknown[]) {
      if (value == null) continue;
      const spelled = value instanceof Date ? value.toJSON() : value;
      if (typeof spelled === 'object') invalid(`The query parameter ${name} cannot be made text`);
      query.push([name, (spelled as string | number | bigint | boolean).toString()]);
    }
  }
  return query;
}

export function withQuery(path: string, query: Query): string {
  return query.length ? `${path}?${new URLSearchParams(query).toString()}` : path;
}

export function toCall<T>(request: AlliumRequest<T>): Call<T> {
  const { timeoutMs, codec } = request;
  let { method } = request;
  if (!METHODS.includes(method)) {
    method = requireText('method', method).toUpperCase() as AlliumMethod;
    if (!METHODS.includes(method)) invalid(`method must be one of ${METHODS.join(', ')}`);
  }
  const parts = PATH.exec(requireText('path', request.path));
  if (!parts) invalid('path must be like /api/v1/developer/tokens, without a host');
  if (timeoutMs !== undefined) requireAtLeast(1, { timeoutMs });
  requireRoute('over', request.over);

  const path = parts[1] as string;
  let query: Query = parts[2] ? [...new URLSearchParams(parts[2])] : [];
  let body = request.body ?? undefined;
  if (method === 'GET' && body !== undefined) {
    if (!isObject(body)) invalid('The body of a GET must be an object of query parameters');
    query = query.concat(toQuery(body));
    body = undefined;
  }
  const { repeatable = method === 'GET' } = request;
  return { name: `${method} ${path}`, method, path, query, body, repeatable, timeoutMs, codec };
}

export function decodeReply<T>({ codec }: Call<T>, data: unknown): T {
  return codec ? decodeValue(codec, data) : (data as T);
}

/** The documented frame has one object: a GET's parameters, or the body of any other method. */
export function fitsSocket({ method, query, body }: Call): boolean {
  if (method !== 'GET') return !query.length && (body === undefined || isObject(body));
  return query.length < 2 || new Map(query).size === query.length;
}
