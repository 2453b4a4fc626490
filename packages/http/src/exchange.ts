import { MillraceError, type Redactor } from '@millrace/core';
import type { Fetch } from './agent-fetch.js';
import { asGet, type Call, headersFor, moveTo } from './call.js';
import { type HeaderMap, isPublicHeader, secretsInHeaders } from './credentials.js';
import { amend, networkFailure } from './failures.js';
import type { HttpOptions } from './options.js';
import type { Policy } from './policy.js';
import { readBytes } from './read.js';

/** A whole reply, not yet parsed or judged. */
export interface RawReply {
  /** The call that got it, after redirects. */
  readonly call: Call;
  readonly status: number;
  readonly headers: HeaderMap;
  readonly bytes: Uint8Array;
}

export interface Attempt extends Pick<HttpOptions, 'cookies' | 'trace'> {
  readonly fetch: Fetch;
  readonly policy: Policy;
  /** The client's headers, as resolved for this attempt. */
  readonly defaults: HeaderMap;
  readonly redactor: Redactor;
  readonly signal: AbortSignal;
  /** Told of each call as it leaves, redirected ones included. */
  readonly onSend: (call: Call) => void;
}

const REDIRECTS = [301, 302, 303, 307, 308];

function bodyHoldsSecret({ payload, bodySecrets }: Call, { redact }: Redactor): boolean {
  if (payload === undefined) return false;
  return bodySecrets.length > 0 || (typeof payload === 'string' && redact(payload) !== payload);
}

/**
 * A browser hides a redirect's target, so it must follow by itself or not at all. It drops
 * `Authorization` on the way to another origin, but no other header and no body.
 */
function redirectMode(call: Call, headers: HeaderMap, attempt: Attempt): RequestInit {
  if (!('isSecureContext' in globalThis)) return { redirect: 'manual' };
  const isSafe =
    Object.keys(headers).every((name) => name === 'authorization' || isPublicHeader(name)) &&
    !bodyHoldsSecret(call, attempt.redactor);
  const redirect = isSafe && attempt.policy.maxRedirects ? 'follow' : 'manual';
  return { redirect, cache: 'no-cache' };
}

async function sendOnce(call: Call, attempt: Attempt): Promise<Response> {
  const { fetch, trace, redactor, signal } = attempt;
  const cookies = call.withoutCookies ? undefined : attempt.cookies;
  const { method, url, payload: body } = call;
  const headers = headersFor(call, attempt.defaults);
  const stored = cookies?.get(url.href);
  if (stored) headers.cookie = headers.cookie ? `${headers.cookie}; ${stored}` : stored;
  redactor.learn(url, headers);
  redactor.add(...secretsInHeaders(headers));
  const init = { method, headers, body, signal, ...redirectMode(call, headers, attempt) };
  const startedAt = performance.now();
  let response: Response | undefined;
  attempt.onSend(call);
  try {
    response = await fetch(url.href, init);
  } catch (error) {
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
  if (cookies) for (const cookie of response.headers.getSetCookie()) cookies.set(cookie, url.href);
  return response;
}

function redirected(call: Call, status: number, location: string, redactor: Redactor): Call {
  const becomesGet =
    status === 303 ? call.method !== 'HEAD' : status < 303 && call.method === 'POST';
  const next = moveTo(becomesGet ? asGet(call) : call, location);
  if (next.url.origin === call.url.origin || !bodyHoldsSecret(next, redactor)) return next;
  const summary = `${call.url.host} redirected a body that holds a credential to ${next.url.host}`;
  const hint = 'If that host is to be trusted, send the request there.';
  throw new MillraceError('UNSUPPORTED', summary, { status, hint });
}

/** Sends a call, follows its redirects and reads the reply. */
export async function exchange(first: Call, attempt: Attempt): Promise<RawReply> {
  const { maxRedirects, maxResponseBytes } = attempt.policy;
  for (let call = first, hops = 0; ; hops++) {
    const response = await sendOnce(call, attempt);
    const { status } = response;
    const { host } = call.url;
    if (response.type === 'opaqueredirect') {
      throw new MillraceError('UNSUPPORTED', `${host} redirected, and a browser hides where to`, {
        hint: 'Request the final URL: a key in a header or body could follow to another origin.',
      });
    }
    // A browser does not say whether it turned a write into a GET, so assume that it did.
    if (response.redirected) attempt.onSend(asGet(call));
    const location = response.headers.get('location');
    if (location && maxRedirects && REDIRECTS.includes(status)) {
      await response.body?.cancel().catch(() => undefined);
      if (hops >= maxRedirects) {
        const summary = `${first.url.host} redirected more than ${maxRedirects} times`;
        throw new MillraceError('LIMIT_EXCEEDED', summary, { status });
      }
      call = redirected(call, status, location, attempt.redactor);
      continue;
    }
    const bytes = await readBytes(response, maxResponseBytes).catch((error: unknown) => {
      throw amend(networkFailure(host, error), { status, sent: true });
    });
    // An outsized error page should not hide the status that it came with.
    if (!bytes && status < 400) {
      throw new MillraceError('LIMIT_EXCEEDED', `${host} sent over ${maxResponseBytes} bytes`, {
        status,
        hint: 'Raise `maxResponseBytes` if that is expected.',
      });
    }
    return {
      call: response.redirected ? moveTo(call, response.url) : call,
      status,
      headers: Object.fromEntries(response.headers),
      bytes: bytes ?? new Uint8Array(),
    };
  }
}
