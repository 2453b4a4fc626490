// A call is a request that has been checked and encoded. This file makes one from the user's
// request, and derives the calls that follow from it: a redirect, a next page or a 202's result.
import { MillraceError } from '@millrace/core';
import { requireText } from '@millrace/core/provider';
import { checkContentType, encodeBody, type EncodedBody, mediaType } from './body.js';
import {
  filterHeaders,
  type HeaderMap,
  isPublicHeader,
  isSecretName,
  removeUserInfo,
  secretsInBody,
  takeUserInfo,
  toHeaders,
} from './credentials.js';
import { invalidInput } from './failures.js';
import type { HttpRequest } from './options.js';
import { parseUrl, resolveUrl, withoutParameters, withQuery } from './url.js';

/** A checked request, ready to be sent any number of times. */
export interface Call extends EncodedBody {
  readonly method: string;
  readonly url: URL;
  /** The request's own headers, without the client's. */
  readonly headers: HeaderMap;
  /** Whether the client's credentials may go with it. Leaving the origin ends this for good. */
  readonly trusted: boolean;
  /** Set after a move to another port of the same host, which a cookie jar does not tell apart. */
  readonly withoutCookies?: boolean;
  /** Whether it is safe to send twice. */
  readonly repeatable: boolean;
  /** The values in its body that look like credentials. */
  readonly bodySecrets: readonly string[];
}

const SAFE_METHODS = ['GET', 'HEAD', 'OPTIONS'];
/** The Fetch standard forbids these. */
const FORBIDDEN_METHODS = ['CONNECT', 'TRACE', 'TRACK'];

function methodOf(request: HttpRequest, hasBody: boolean): string {
  const defaultMethod = hasBody ? 'POST' : 'GET';
  const method = requireText('method', request.method ?? defaultMethod).toUpperCase();
  if (!/^[A-Z][A-Z-]*$/.test(method) || FORBIDDEN_METHODS.includes(method)) {
    throw invalidInput('method must be a word such as GET, and not CONNECT or TRACE');
  }
  if (hasBody && (method === 'GET' || method === 'HEAD')) {
    throw invalidInput(`${method} cannot carry a body`, 'Use `query`, or another method.');
  }
  return method;
}

/** Checks and encodes a request. It throws for a malformed one. */
export function prepareCall(request: HttpRequest, baseUrl: URL | undefined): Call {
  const body = encodeBody(request);
  const method = methodOf(request, body.payload !== undefined);
  const url = withQuery(resolveUrl(request.url, baseUrl), request.query);
  const userInfo = takeUserInfo(url);
  const { contentType, auth = userInfo } = request;
  const headers = toHeaders(request.headers, auth);
  if (contentType) Object.assign(headers, toHeaders({ 'content-type': mediaType(contentType) }));
  checkContentType(body, headers['content-type']);
  return {
    ...body,
    method,
    url,
    headers,
    trusted: !baseUrl || url.origin === baseUrl.origin,
    repeatable: request.repeatable ?? SAFE_METHODS.includes(method),
    bodySecrets: secretsInBody(request),
  };
}

/** The same call as a `GET` with no body, which is how the result of a write is fetched. */
export function asGet(call: Call): Call {
  const headers = filterHeaders(call.headers, (name) => !name.startsWith('content-'));
  return { ...call, method: 'GET', headers, payload: undefined, type: undefined, repeatable: true };
}

/** Points a call at a URL that a server gave. Another origin gets none of its credentials. */
export function moveTo(call: Call, location: string, relativeTo: URL = call.url): Call {
  const url = parseUrl(location, relativeTo);
  if (!url) {
    throw new MillraceError('DECODE_FAILED', `${relativeTo.host} pointed to no http(s) URL`);
  }
  removeUserInfo(url);
  if (url.origin === call.url.origin) return { ...call, url };

  // Servers often copy the query into the new URL, key and all.
  const isOurKey = (name: string, value: string): boolean =>
    isSecretName(name) && call.url.searchParams.getAll(name).includes(value);
  const isOtherPort = url.hostname === call.url.hostname && url.port !== call.url.port;
  return {
    ...call,
    url: withoutParameters(url, isOurKey),
    headers: filterHeaders(call.headers, isPublicHeader),
    trusted: false,
    withoutCookies: call.withoutCookies || isOtherPort,
  };
}

/** The headers to send: the body's content type, then the client's headers, then the call's. */
export function headersFor(call: Call, clientHeaders: HeaderMap): HeaderMap {
  const { payload, type, trusted } = call;
  // A client's default content type can refine JSON or text, but would mislabel a form.
  const takesClientType = !!type && !type.endsWith('urlencoded');
  const inherited = filterHeaders(clientHeaders, (name) => {
    if (name === 'content-type') return takesClientType;
    return trusted || isPublicHeader(name);
  });
  const typeHeader: HeaderMap = type ? { 'content-type': type } : {};
  const headers = { ...typeHeader, ...inherited, ...call.headers };
  // The platform must label a multipart body, since only it knows the boundary.
  if (payload instanceof FormData) delete headers['content-type'];
  return headers;
}
