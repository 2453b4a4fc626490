import { type ErrorDetails, MillraceError } from '@millrace/core';
import { parseRetryAfter } from '@millrace/core/provider';
import type { HttpResponse } from './options.js';

const MAX_QUOTED_LENGTH = 500;
const WORD_FIELDS = ['message', 'error_description', 'detail', 'error', 'errors', 'title', 'msg'];

/** The server's explanation, wherever common APIs keep it. */
function wordsOf(body: unknown, depth = 0): string | undefined {
  if (typeof body === 'string') return body.trim() || undefined;
  if (typeof body !== 'object' || !body || depth > 3) return undefined;
  const inner = (value: unknown): string | undefined => wordsOf(value, depth + 1);
  if (Array.isArray(body)) return body.map(inner).filter(Boolean).join('; ') || undefined;
  return WORD_FIELDS.map((name) => inner((body as Record<string, unknown>)[name])).find(Boolean);
}

export function statusFailure(method: string, response: HttpResponse): MillraceError {
  const { status, headers, body, url } = response;
  const denied = status === 401 || status === 403 || status === 407;
  const code = denied ? 'UNAUTHORIZED' : status === 429 ? 'RATE_LIMITED' : 'SERVER_ERROR';
  const words = wordsOf(body);
  return new MillraceError(code, `${new URL(url).host} answered ${method} with HTTP ${status}`, {
    status,
    data: body,
    // Quoted whole or not at all: part of a key would slip past redaction.
    serverMessage: words && words.length <= MAX_QUOTED_LENGTH ? words : undefined,
    retryable: [408, 425, 429].includes(status) || (status >= 500 && status !== 501),
    retryAfterMs: parseRetryAfter(headers['retry-after']),
    hint: denied ? 'Check the key and what it may use.' : undefined,
  });
}

interface SystemError extends Error {
  readonly code?: unknown;
  readonly syscall?: string;
  readonly errors?: readonly SystemError[];
}

export function badEncoding(host: string, reason: string): MillraceError {
  const summary = `Cannot decompress the reply from ${host} (${reason})`;
  return new MillraceError('DECODE_FAILED', summary, { sent: true });
}

/** Under Jest, Node's own errors are not instances of the `Error` that this code sees. */
const isError = (value: unknown): value is Error =>
  typeof (value as Partial<Error> | undefined)?.message === 'string';

/** Node names the system call that failed. Bun gives only a code, and Deno only words. */
function madeNoConnection({ code, syscall = '', message }: SystemError): boolean {
  return (
    /^(connect|getaddrinfo)$/.test(syscall) ||
    /^(UND_ERR_CONNECT_TIMEOUT|ECONNREFUSED|ConnectionRefused)$/.test(String(code)) ||
    message.includes('client error (Connect)')
  );
}

/** A request counts as sent unless the platform shows that no connection was made. */
export function networkFailure(host: string, error: unknown): MillraceError {
  if (error instanceof MillraceError) return error;
  const outer = isError(error) ? error : new Error(String(error));
  const cause: SystemError = isError(outer.cause) ? outer.cause : outer;
  const first = cause.errors?.[0] ?? cause;
  const { code, message } = first;
  if (
    /^Z_(DATA_ERROR|NEED_DICT)|^ERR_.*ERROR_FORMAT/.test(String(code)) ||
    message.includes('content-encodings')
  ) {
    return badEncoding(host, message);
  }
  const untrusted = /CERT|UNABLE_TO_VERIFY/.test(String(code));
  const refusedHere = message === 'bad port' || /^(UND_)?ERR_INVALID_/.test(String(code));
  const hopeless = untrusted || refusedHere;
  const sent = !hopeless && !madeNoConnection(first);
  return new MillraceError(
    sent ? 'DISCONNECTED' : 'CONNECT_FAILED',
    `${sent ? 'No whole reply from' : 'Cannot reach'} ${host} (${message})`,
    {
      cause,
      sent,
      retryable: !hopeless,
      hint: untrusted ? 'For a private CA, set `tls.ca`.' : undefined,
    },
  );
}

/** Adds to an error what the code that raised it could not know. */
export function amend(error: MillraceError, details: ErrorDetails): MillraceError {
  return Object.assign(error, details);
}

/** Keeps any retry, here or further out, from repeating a write that may have happened. */
export function afterWrite(error: MillraceError): MillraceError {
  return amend(error, { sent: true, retryable: false });
}
