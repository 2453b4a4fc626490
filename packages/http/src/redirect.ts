// The rules for following a redirect without letting a credential reach another origin.
import { MillraceError } from '@millrace/core';
import type { Redactor } from '@millrace/core/provider';
import { asGet, type Call, moveTo } from './call.js';
import { type HeaderMap, isPublicHeader } from './credentials.js';

export const REDIRECT_STATUSES = [301, 302, 303, 307, 308];

function bodyHoldsSecret({ payload, bodySecrets }: Call, { redact }: Redactor): boolean {
  if (payload === undefined) return false;
  if (bodySecrets.length > 0) return true;
  return typeof payload === 'string' && redact(payload) !== payload;
}

/**
 * The `fetch` settings that say who follows a redirect. Outside a browser we do. A browser hides a
 * redirect's target, so it must follow by itself or not at all. On the way to another origin it
 * drops `Authorization`, but no other header and no body, so it may follow only if those are safe.
 */
export function redirectSettings(
  call: Call,
  headers: HeaderMap,
  redactor: Redactor,
  maxRedirects: number,
): RequestInit {
  const isBrowser = 'isSecureContext' in globalThis;
  if (!isBrowser) return { redirect: 'manual' };
  const areHeadersSafe = Object.keys(headers).every(
    (name) => name === 'authorization' || isPublicHeader(name),
  );
  const mayFollow = maxRedirects > 0 && areHeadersSafe && !bodyHoldsSecret(call, redactor);
  return { redirect: mayFollow ? 'follow' : 'manual', cache: 'no-cache' };
}

function continuesAsGet(method: string, status: number): boolean {
  if (status === 303) return method !== 'HEAD';
  return (status === 301 || status === 302) && method === 'POST';
}

/** The call that follows a redirect. It throws if a secret in the body would change origin. */
export function redirectedCall(
  call: Call,
  status: number,
  location: string,
  redactor: Redactor,
): Call {
  const next = moveTo(continuesAsGet(call.method, status) ? asGet(call) : call, location);
  if (next.url.origin !== call.url.origin && bodyHoldsSecret(next, redactor)) {
    const summary = `${call.url.host} redirected a body that holds a credential to ${next.url.host}`;
    const hint = 'If that host is to be trusted, send the request there.';
    throw new MillraceError('UNSUPPORTED', summary, { status, hint });
  }
  return next;
}
