import { MillraceError } from '@millrace/core';
import { probes } from '@millrace/core/internal';
import type { Redactor } from '@millrace/core/provider';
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

/** How far an attempt has come. The exchange writes it. */
export interface Progress {
  /** Each call that left, redirected ones included. */
  readonly sent: Call[];
  /** The status of the reply whose body is being read. */
  status?: number;
  /** When the latest part of that body came. */
  lastChunkAt?: number;
  /** Whether the platform is done with it, so that there is nothing to abort. */
  isOver?: boolean;
}

export interface Attempt extends Pick<HttpOptions, 'cookies' | 'trace'> {
  readonly fetch: Fetch;
  readonly policy: Policy;
  /** The client's headers, as resolved for this attempt. */
  readonly defaults: HeaderMap;
  readonly redactor: Redactor;
  readonly signal: AbortSignal;
  readonly progress: Progress;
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
  attempt.progress.sent.push(call);
  try {
    response = await fetch(url.href, init);
  } catch (error) {
    // Aborting a reply that Node's fetch has refused raises an error that nobody can catch.
    attempt.progress.isOver = true;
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

async function readBody(response: Response, host: string, attempt: Attempt): Promise<Uint8Array> {
  const { policy, progress } = attempt;
  const { maxResponseBytes, parse, acceptStatus } = policy;
  const { status, headers, ok, body } = response;
  const isFeed = /^text\/event-stream/i.test(headers.get('content-type') ?? '');
  if (
    isFeed &&
    ok &&
    body &&
    !headers.has('content-length') &&
    (parse === 'auto' || parse === 'json')
  ) {
    throw new MillraceError(
      'UNSUPPORTED',
      `${host} answered with an event stream, which need never end`,
      {
        status,
        hint: "If this one does, set `parse: 'text'`.",
      },
    );
  }
  progress.status = status;
  const onChunk = (): void => void (progress.lastChunkAt = Date.now());
  const bytes = await readBytes(response, maxResponseBytes, onChunk).catch((error: unknown) => {
    throw amend(networkFailure(host, error), { status, sent: true });
  });
  progress.isOver = true;
  if (bytes) return bytes;
  // An outsized error page should not hide the status that it came with.
  if (status >= 400 && !acceptStatus(status)) return new Uint8Array();
  throw new MillraceError(
    'LIMIT_EXCEEDED',
    `The reply from ${host} is over ${maxResponseBytes} bytes`,
    {
      status,
      hint: 'Raise `maxResponseBytes` if that is expected.',
    },
  );
}

/** Sends a call, follows its redirects and reads the reply. */
export async function exchange(first: Call, attempt: Attempt): Promise<RawReply> {
  const { maxRedirects } = attempt.policy;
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
    if (response.redirected) attempt.progress.sent.push(asGet(call));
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
    const bytes = await readBody(response, host, attempt);
    probes.current?.countBodies(host, call.payload, bytes);
    return {
      call: response.redirected ? moveTo(call, response.url) : call,
      status,
      headers: Object.fromEntries(response.headers),
      bytes,
    };
  }
}
