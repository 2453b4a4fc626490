import { MillraceError } from '@millrace/core';
import { requireText } from '@millrace/core/provider';
import { encodeBody, type EncodedBody, mediaType, requireFit } from './body.js';
import {
  filterHeaders,
  type HeaderMap,
  isPublicHeader,
  SECRET_NAME,
  secretsInBody,
  takeUserInfo,
  toHeaders,
} from './credentials.js';
import type { HttpRequest } from './options.js';
import { editQuery, invalid, parseUrl, resolveUrl, withQuery } from './url.js';

/** A checked request, ready to be sent any number of times. */
export interface Call extends EncodedBody {
  readonly method: string;
  readonly url: URL;
  readonly headers: HeaderMap;
  /** Whether the client's own credentials may go with it. Once lost, never regained. */
  readonly trusted: boolean;
  /** Cookies ignore ports, so the jar alone would send them on to another server of one host. */
  readonly withoutCookies?: boolean;
  readonly repeatable: boolean;
  readonly bodySecrets: readonly string[];
}

export function prepare(request: HttpRequest, base: URL | undefined): Call {
  const body = encodeBody(request);
  const hasBody = body.payload !== undefined;
  const method = requireText('method', request.method ?? (hasBody ? 'POST' : 'GET')).toUpperCase();
  if (!/^[A-Z][A-Z-]*$/.test(method) || /^(CONNECT|TRAC[EK])$/.test(method)) {
    throw invalid('method must be a word such as GET, and not CONNECT or TRACE');
  }
  if (hasBody && /^(GET|HEAD)$/.test(method)) {
    throw invalid(`${method} cannot carry a body`, 'Use `query`, or another method.');
  }
  const url = withQuery(resolveUrl(request.url, base), request.query);
  const userInfo = takeUserInfo(url);
  const { contentType, auth = userInfo } = request;
  const typed = contentType && { 'content-type': mediaType(contentType) };
  const headers = { ...toHeaders(request.headers, auth), ...toHeaders(typed || {}) };
  requireFit(body, headers['content-type']);
  return {
    ...body,
    method,
    url,
    headers,
    trusted: !base || url.origin === base.origin,
    repeatable: request.repeatable ?? /^(GET|HEAD|OPTIONS)$/.test(method),
    bodySecrets: secretsInBody(request),
  };
}

/** The same call without its body: how a result is fetched once a write has been taken. */
export function asGet(call: Call): Call {
  const headers = filterHeaders(call.headers, (name) => !name.startsWith('content-'));
  return { ...call, method: 'GET', headers, payload: undefined, type: undefined, repeatable: true };
}

/** Points a call at a URL that a server gave. Another origin gets none of its credentials. */
export function moveTo(call: Call, location: string, from: URL = call.url): Call {
  const url = parseUrl(location, from);
  if (!url) throw new MillraceError('DECODE_FAILED', `${from.host} pointed to no http(s) URL`);
  url.username = url.password = '';
  if (url.origin === call.url.origin) return { ...call, url };
  // Servers often copy the query into the new URL, key and all.
  const isOurKey = (name: string, value: string): boolean =>
    SECRET_NAME.test(name) && call.url.searchParams.getAll(name).includes(value);
  const headers = filterHeaders(call.headers, isPublicHeader);
  const isOtherPort = url.hostname === call.url.hostname && url.port !== call.url.port;
  const withoutCookies = call.withoutCookies || isOtherPort;
  return { ...call, url: editQuery(url, isOurKey), headers, trusted: false, withoutCookies };
}

/** The call's headers over the client's, with the content type that its body needs. */
export function headersFor(call: Call, defaults: HeaderMap): HeaderMap {
  const { payload, type, trusted } = call;
  // A client's default type can refine JSON or text, but would mislabel a form.
  const mayRetype = !!type && !type.endsWith('urlencoded');
  const shared = filterHeaders(defaults, (name) =>
    name === 'content-type' ? mayRetype : trusted || isPublicHeader(name),
  );
  const headers: HeaderMap = { ...(type && { 'content-type': type }), ...shared, ...call.headers };
  // Only the platform knows the boundary.
  if (payload instanceof FormData) delete headers['content-type'];
  return headers;
}
