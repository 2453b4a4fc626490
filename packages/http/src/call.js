import { MillraceError, requireText } from '@millrace/core';
import { encodeBody, MEDIA_TYPES } from './body.js';
import {
  filterHeaders,
  isPublicHeader,
  SECRET_NAME,
  secretsInBody,
  takeUserInfo,
  toHeaders,
} from './credentials.js';
import { editQuery, invalid, parseUrl, resolveUrl, withQuery } from './url.js';
export function prepare(request, base) {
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
  const typed = contentType && { 'content-type': MEDIA_TYPES[contentType] ?? contentType };
  return {
    ...body,
    method,
    url,
    headers: { ...toHeaders(request.headers, auth), ...toHeaders(typed || {}) },
    trusted: !base || url.origin === base.origin,
    repeatable: request.repeatable ?? /^(GET|HEAD|OPTIONS)$/.test(method),
    bodySecrets: secretsInBody(request),
  };
}
/** The same call without its body: how a result is fetched once a write has been taken. */
export function asGet(call) {
  const headers = filterHeaders(call.headers, (name) => !name.startsWith('content-'));
  return { ...call, method: 'GET', headers, payload: undefined, type: undefined, repeatable: true };
}
/** Points a call at a URL that a server gave. Another origin gets none of its credentials. */
export function moveTo(call, location, from = call.url) {
  const url = parseUrl(location, from);
  if (!url) throw new MillraceError('DECODE_FAILED', `${from.host} pointed to no http(s) URL`);
  url.username = url.password = '';
  if (url.origin === call.url.origin) return { ...call, url };
  // Servers often copy the query into the new URL, key and all.
  const isOurKey = (name, value) =>
    SECRET_NAME.test(name) && call.url.searchParams.getAll(name).includes(value);
  const headers = filterHeaders(call.headers, isPublicHeader);
  const isOtherPort = url.hostname === call.url.hostname && url.port !== call.url.port;
  const withoutCookies = call.withoutCookies || isOtherPort;
  return { ...call, url: editQuery(url, isOurKey), headers, trusted: false, withoutCookies };
}
/** The call's headers over the client's, with the content type that its body needs. */
export function headersFor(call, defaults) {
  const { payload, type, trusted } = call;
  // A client's default type can refine JSON or text, but would mislabel a form.
  const mayRetype = !!type && !type.endsWith('urlencoded');
  const shared = filterHeaders(defaults, (name) =>
    name === 'content-type' ? mayRetype : trusted || isPublicHeader(name),
  );
  const headers = { ...(type && { 'content-type': type }), ...shared, ...call.headers };
  // Only the platform knows the boundary.
  if (payload instanceof FormData) delete headers['content-type'];
  return headers;
}
