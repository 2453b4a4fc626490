// Checks a user's request, and puts it in the one form that both the socket and HTTP send.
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

/** Query parameters, in order and not yet escaped. A name may be repeated. */
export type Query = [name: string, value: string][];

/** A checked request, with its query apart from its path and body. */
export interface ApiCall<T = unknown> {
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

/** Throws the error for a malformed request, which says that nothing was sent. */
export function refuseRequest(summary: string): never {
  throw new MillraceError('INVALID_ARGUMENT', summary, { sent: false });
}

export function requireSocketOrHttp(name: string, value: unknown): void {
  if (value !== undefined && value !== 'socket' && value !== 'http') {
    refuseRequest(`${name} must be 'socket' or 'http'`);
  }
}

/** Parameters as text. An array repeats its name, and an absent value is left out. */
export function toQuery(parameters: object): Query {
  const query: Query = [];
  for (const [name, given] of Object.entries(parameters)) {
    const values: unknown[] = Array.isArray(given) ? given : [given];
    for (const value of values) {
      if (value == null) continue;
      const spelled = value instanceof Date ? value.toJSON() : value;
      if (typeof spelled === 'object') {
        refuseRequest(`The query parameter ${name} cannot be made text`);
      }
      query.push([name, (spelled as string | number | bigint | boolean).toString()]);
    }
  }
  return query;
}

export function withQuery(path: string, query: Query): string {
  return query.length ? `${path}?${new URLSearchParams(query).toString()}` : path;
}

function toMethod(given: string): AlliumMethod {
  const method = METHODS.includes(given) ? given : requireText('method', given).toUpperCase();
  if (!METHODS.includes(method)) refuseRequest(`method must be one of ${METHODS.join(', ')}`);
  return method as AlliumMethod;
}

export function toApiCall<T>(request: AlliumRequest<T>): ApiCall<T> {
  const { timeoutMs, codec } = request;
  const method = toMethod(request.method);
  const parts = PATH.exec(requireText('path', request.path));
  if (!parts) refuseRequest('path must be like /api/v1/developer/tokens, without a host');
  if (timeoutMs !== undefined) requireAtLeast(1, { timeoutMs });
  requireSocketOrHttp('over', request.over);

  const path = parts[1] as string;
  const queryString = parts[2];
  let query: Query = queryString ? [...new URLSearchParams(queryString)] : [];
  let body = request.body ?? undefined;
  if (method === 'GET' && body !== undefined) {
    if (!isObject(body)) refuseRequest('The body of a GET must be an object of query parameters');
    query = query.concat(toQuery(body));
    body = undefined;
  }
  const { repeatable = method === 'GET' } = request;
  return { name: `${method} ${path}`, method, path, query, body, repeatable, timeoutMs, codec };
}

export function decodeReply<T>({ codec }: ApiCall<T>, data: unknown): T {
  return codec ? decodeValue(codec, data) : (data as T);
}

/**
 * Whether the request socket can carry a call. Its frame has room for one object: the parameters of
 * a GET, or the body of any other method.
 */
export function fitsSocket({ method, query, body }: ApiCall): boolean {
  if (method !== 'GET') return !query.length && (body === undefined || isObject(body));
  const repeatsName = query.length > 1 && new Map(query).size < query.length;
  return !repeatsName;
}
