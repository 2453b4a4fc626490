// The I/O of one attempt: it sends a call, follows its redirects and reads the last reply's bytes.
import { MillraceError } from '@millrace/core';
import { probes } from '@millrace/core/internal';
import type { Redactor } from '@millrace/core/provider';
import { asGet, type Call, headersFor, moveTo } from './call.js';
import type { Fetch } from './choose-fetch.js';
import { cookieValues, type HeaderMap } from './credentials.js';
import { addDetails, networkFailure } from './failures.js';
import type { HttpOptions } from './options.js';
import type { Policy } from './policy.js';
import { readBytes } from './read-bytes.js';
import { REDIRECT_STATUSES, redirectedCall, redirectSettings } from './redirect.js';

/** A whole reply, before it is parsed or its status is looked at. */
export interface RawReply {
  /** The call that got it, after redirects. */
  readonly call: Call;
  readonly status: number;
  readonly headers: HeaderMap;
  readonly bytes: Uint8Array;
}

/** How far an exchange has come. It keeps this up to date, so that a failure can be explained. */
export interface Progress {
  /** Each call that was given to `fetch`, redirected ones included. */
  readonly sentCalls: Call[];
  /** The status of the reply whose body is being read. */
  status?: number;
  /** When the latest part of that body came. */
  lastChunkAt?: number;
  /** Whether `fetch` is done with the request, so that there is nothing to abort. */
  isFinished?: boolean;
}

export interface ExchangeContext extends Pick<HttpOptions, 'cookies' | 'trace'> {
  readonly fetch: Fetch;
  readonly policy: Policy;
  /** The client's headers, as resolved for this attempt. */
  readonly clientHeaders: HeaderMap;
  readonly redactor: Redactor;
  readonly signal: AbortSignal;
  readonly progress: Progress;
}

/** Calls `fetch` once, and tells `trace` of it. It resolves when the reply's headers have come. */
async function tracedFetch(
  call: Call,
  headers: HeaderMap,
  { fetch, policy, trace, redactor, signal, progress }: ExchangeContext,
): Promise<Response> {
  const { method, url, payload: body } = call;
  const redirecting = redirectSettings(call, headers, redactor, policy.maxRedirects);
  const startedAt = performance.now();
  let response: Response | undefined;
  progress.sentCalls.push(call);
  try {
    response = await fetch(url.href, { method, headers, body, signal, ...redirecting });
    return response;
  } catch (error) {
    // Aborting a reply that Node's fetch has refused raises an error that nobody can catch.
    progress.isFinished = true;
    throw networkFailure(url.host, error);
  } finally {
    trace?.({
      method,
      host: url.host,
      path: redactor.redact(url.pathname + url.search),
      status: response?.status,
      durationMs: performance.now() - startedAt,
    });
  }
}

/** Sends one hop with its headers and cookies, and stores the cookies that come back. */
async function sendHop(call: Call, context: ExchangeContext): Promise<Response> {
  const { url } = call;
  const jar = call.withoutCookies ? undefined : context.cookies;
  const headers = headersFor(call, context.clientHeaders);
  const stored = jar?.get(url.href);
  if (stored) headers.cookie = headers.cookie ? `${headers.cookie}; ${stored}` : stored;
  context.redactor.learn(url, headers);
  context.redactor.add(...cookieValues(headers));

  const response = await tracedFetch(call, headers, context);
  if (jar) {
    for (const cookie of response.headers.getSetCookie()) jar.set(cookie, url.href);
  }
  if (response.type === 'opaqueredirect') {
    throw new MillraceError('UNSUPPORTED', `${url.host} redirected, and a browser hides where to`, {
      hint: 'Request the final URL: a key in a header or body could follow to another origin.',
    });
  }
  // A browser does not say whether its redirect turned a write into a GET, so assume that it did.
  if (response.redirected) context.progress.sentCalls.push(asGet(call));
  return response;
}

function isOpenEventStream({ ok, body, headers }: Response): boolean {
  const isEventStream = /^text\/event-stream/i.test(headers.get('content-type') ?? '');
  return isEventStream && ok && !!body && !headers.has('content-length');
}

async function readBody(
  response: Response,
  host: string,
  { policy, progress }: ExchangeContext,
): Promise<Uint8Array> {
  const { maxResponseBytes, parse, acceptStatus } = policy;
  const { status } = response;
  if (isOpenEventStream(response) && (parse === 'auto' || parse === 'json')) {
    const summary = `${host} answered with an event stream, which need never end`;
    const hint = "If this one does, set `parse: 'text'`.";
    throw new MillraceError('UNSUPPORTED', summary, { status, hint });
  }

  progress.status = status;
  let bytes: Uint8Array | undefined;
  try {
    bytes = await readBytes(response, maxResponseBytes, () => {
      progress.lastChunkAt = Date.now();
    });
  } catch (error) {
    throw addDetails(networkFailure(host, error), { status, sent: true });
  }
  progress.isFinished = true;
  if (bytes) return bytes;

  // The body is too large. If it is an error page, its status matters more, so it counts as empty.
  if (status >= 400 && !acceptStatus(status)) return new Uint8Array();
  const summary = `The reply from ${host} is over ${maxResponseBytes} bytes`;
  const hint = 'Raise `maxResponseBytes` if that is expected.';
  throw new MillraceError('LIMIT_EXCEEDED', summary, { status, hint });
}

async function readReply(
  call: Call,
  response: Response,
  context: ExchangeContext,
): Promise<RawReply> {
  const { host } = call.url;
  const bytes = await readBody(response, host, context);
  probes.current?.countBodies(host, call.payload, bytes);
  return {
    call: response.redirected ? moveTo(call, response.url) : call,
    status: response.status,
    headers: Object.fromEntries(response.headers),
    bytes,
  };
}

/** Sends a call, follows its redirects and reads the reply. */
export async function exchange(first: Call, context: ExchangeContext): Promise<RawReply> {
  const { maxRedirects } = context.policy;
  let call = first;
  for (let redirects = 0; ; redirects++) {
    const response = await sendHop(call, context);
    const { status } = response;
    const location = REDIRECT_STATUSES.includes(status) ? response.headers.get('location') : null;
    if (!location || maxRedirects === 0) return readReply(call, response, context);

    await response.body?.cancel().catch(() => undefined);
    if (redirects >= maxRedirects) {
      const summary = `${first.url.host} redirected more than ${maxRedirects} times`;
      throw new MillraceError('LIMIT_EXCEEDED', summary, { status });
    }
    call = redirectedCall(call, status, location, context.redactor);
  }
}
