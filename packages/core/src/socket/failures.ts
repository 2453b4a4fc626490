import { MillraceError } from '../errors.js';
import { parseRetryAfter } from '../retry-after.js';
import type { Target } from './transport.js';

/** The server answered the upgrade with an HTTP error. */
export function refused(
  { url }: Target,
  status: number,
  body: string,
  retryAfter: string | undefined,
): MillraceError {
  const denied = status === 401 || status === 403;
  const code = denied ? 'UNAUTHORIZED' : status === 429 ? 'RATE_LIMITED' : 'CONNECT_FAILED';
  const retryable = status >= 500 || [408, 425, 429].includes(status);
  return new MillraceError(code, `${url.host} refused the connection with HTTP ${status}`, {
    status,
    retryable,
    serverMessage: body.trim() || undefined,
    retryAfterMs: parseRetryAfter(retryAfter),
    hint: retryable ? undefined : denied ? 'Check the key and what it may use.' : 'Check the URL.',
  });
}

export function tooLarge({ url, maxFrameBytes }: Target): MillraceError {
  return new MillraceError(
    'LIMIT_EXCEEDED',
    `${url.host} sent a frame over ${maxFrameBytes} bytes`,
    {
      retryable: true,
      hint: 'Raise `maxFrameBytes` if that is expected.',
    },
  );
}

/** `ws` bounds the fragments of a message, and the network reads that make up one frame. */
export function tooManyParts({ url }: Target, cause: Error): MillraceError {
  const summary = `${url.host} sent a message in too many fragments (${cause.message})`;
  return new MillraceError('LIMIT_EXCEEDED', summary, { cause, retryable: true });
}

/** A network or TLS error, before or after the connection opened. */
export function networkFailure({ url }: Target, opened: boolean, cause: Error): MillraceError {
  const { code = '' } = cause as { code?: string };
  const untrusted = /CERT|UNABLE_TO_VERIFY/.test(code);
  return new MillraceError(
    opened ? 'DISCONNECTED' : 'CONNECT_FAILED',
    `${opened ? 'Lost' : 'Cannot reach'} ${url.host} (${cause.message || code})`,
    {
      cause,
      retryable: !untrusted,
      hint: untrusted ? 'For a private CA, set `tls.ca`.' : undefined,
    },
  );
}

/** Any close is retryable, however polite: what matters is that the user did not ask for it. */
export function closedByPeer(
  { url }: Target,
  opened: boolean,
  code: number,
  reason: string,
): MillraceError {
  return new MillraceError(
    opened ? 'DISCONNECTED' : 'CONNECT_FAILED',
    `${opened ? 'Lost' : 'Cannot reach'} ${url.host} (close code ${code})`,
    { retryable: true, serverCode: code, serverMessage: reason || undefined },
  );
}
