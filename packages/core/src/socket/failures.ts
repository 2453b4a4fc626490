// The typed errors for the ways in which a wire can fail to open, or be lost.
import { type ErrorCode, type ErrorDetails, MillraceError } from '../errors.js';
import { parseRetryAfter } from '../retry-after.js';
import type { Target } from './transport.js';

/** The server answered the upgrade with an HTTP error. */
export function refused(
  { url }: Target,
  status: number,
  body: string,
  retryAfter: string | undefined,
): MillraceError {
  const summary = `${url.host} refused the connection with HTTP ${status}`;
  const { code, retryable, hint } = meaningOf(status);
  return new MillraceError(code, summary, {
    status,
    retryable,
    serverMessage: body.trim() || undefined,
    retryAfterMs: parseRetryAfter(retryAfter),
    hint,
  });
}

function meaningOf(status: number): { code: ErrorCode; retryable: boolean; hint?: string } {
  if (status === 401 || status === 403) {
    return { code: 'UNAUTHORIZED', retryable: false, hint: 'Check the key and what it may use.' };
  }
  if (status === 429) return { code: 'RATE_LIMITED', retryable: true };
  if (status >= 500 || status === 408 || status === 425) {
    return { code: 'CONNECT_FAILED', retryable: true };
  }
  return { code: 'CONNECT_FAILED', retryable: false, hint: 'Check the URL.' };
}

export function tooLarge({ url, maxFrameBytes }: Target): MillraceError {
  const summary = `${url.host} sent a frame over ${maxFrameBytes} bytes`;
  const hint = 'Raise `maxFrameBytes` if that is expected.';
  return new MillraceError('LIMIT_EXCEEDED', summary, { retryable: true, hint });
}

/** `ws` bounds the fragments of a message, and the network reads that make up one frame. */
export function tooManyParts({ url }: Target, cause: Error): MillraceError {
  const summary = `${url.host} sent a message in too many fragments (${cause.message})`;
  return new MillraceError('LIMIT_EXCEEDED', summary, { cause, retryable: true });
}

/** A network or TLS error, before or after the connection opened. */
export function networkFailure({ url }: Target, opened: boolean, cause: Error): MillraceError {
  const { code = '' } = cause as { code?: string };
  const isUntrusted = /CERT|UNABLE_TO_VERIFY/.test(code);
  return linkFailure(url, opened, cause.message || code, {
    cause,
    retryable: !isUntrusted,
    hint: isUntrusted ? 'For a private CA, set `tls.ca`.' : undefined,
  });
}

/** Any close is retryable, however polite: what matters is that the user did not ask for it. */
export function closedByPeer(
  { url }: Target,
  opened: boolean,
  code: number,
  reason: string,
): MillraceError {
  return linkFailure(url, opened, `close code ${code}`, {
    retryable: true,
    serverCode: code,
    serverMessage: reason || undefined,
  });
}

function linkFailure(url: URL, opened: boolean, why: string, details: ErrorDetails): MillraceError {
  if (opened) return new MillraceError('DISCONNECTED', `Lost ${url.host} (${why})`, details);
  return new MillraceError('CONNECT_FAILED', `Cannot reach ${url.host} (${why})`, details);
}
