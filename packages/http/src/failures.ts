// Turns HTTP statuses and the platforms' network errors into typed errors.
import { type ErrorCode, type ErrorDetails, MillraceError } from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import { parseRetryAfter } from '@millrace/core/provider';
import type { HttpResponse } from './options.js';

const MAX_QUOTED_LENGTH = 500;
const MAX_MESSAGE_DEPTH = 3;
/** The fields in which common APIs explain a failure, best first. */
const MESSAGE_FIELDS = [
  'message',
  'error_description',
  'detail',
  'error',
  'errors',
  'title',
  'msg',
];

/** Adds to an error what the code that raised it could not know. It changes the error in place. */
export function addDetails(error: MillraceError, details: ErrorDetails): MillraceError {
  return Object.assign(error, details);
}

/** The error for a malformed request or setting, which says that nothing was sent. */
export function invalidInput(summary: string, hint?: string): MillraceError {
  return addDetails(invalidArgument(summary, hint), { sent: false });
}

/** Keeps any retry, here or further out, from repeating a write that may have happened. */
export function markUnrepeatable(error: MillraceError): MillraceError {
  return addDetails(error, { sent: true, retryable: false });
}

function serverMessageIn(body: unknown, depth = 0): string | undefined {
  if (typeof body === 'string') return body.trim() || undefined;
  if (typeof body !== 'object' || !body || depth > MAX_MESSAGE_DEPTH) return undefined;
  if (Array.isArray(body)) {
    const messages = body.map((item) => serverMessageIn(item, depth + 1));
    return messages.filter(Boolean).join('; ') || undefined;
  }
  const fields = body as Record<string, unknown>;
  return MESSAGE_FIELDS.map((name) => serverMessageIn(fields[name], depth + 1)).find(Boolean);
}

function codeForStatus(status: number): ErrorCode {
  if ([401, 403, 407].includes(status)) return 'UNAUTHORIZED';
  return status === 429 ? 'RATE_LIMITED' : 'SERVER_ERROR';
}

function isRetryableStatus(status: number): boolean {
  return [408, 425, 429].includes(status) || (status >= 500 && status !== 501);
}

/** The error for a status that the request does not accept. */
export function statusFailure(method: string, response: HttpResponse): MillraceError {
  const { status, headers, body, url } = response;
  const code = codeForStatus(status);
  const message = serverMessageIn(body);
  return new MillraceError(code, `${new URL(url).host} answered ${method} with HTTP ${status}`, {
    status,
    data: body,
    // A message is quoted whole or not at all, since part of a key would slip past redaction.
    serverMessage: message && message.length <= MAX_QUOTED_LENGTH ? message : undefined,
    retryable: isRetryableStatus(status),
    retryAfterMs: parseRetryAfter(headers['retry-after']),
    hint: code === 'UNAUTHORIZED' ? 'Check the key and what it may use.' : undefined,
  });
}

export function decompressionFailure(host: string, reason: string): MillraceError {
  const summary = `Cannot decompress the reply from ${host} (${reason})`;
  return new MillraceError('DECODE_FAILED', summary, { sent: true });
}

interface SystemError extends Error {
  readonly code?: unknown;
  readonly syscall?: string;
  /** One error for each address of the host, where several were tried. */
  readonly errors?: readonly SystemError[];
}

/** Under Jest, Node's own errors are not instances of the `Error` that this code sees. */
function isError(value: unknown): value is Error {
  return typeof (value as Partial<Error> | undefined)?.message === 'string';
}

/** Zlib and Brotli give a code. For too many encodings, `fetch` gives only a message. */
function isDecompressionError({ code, message }: SystemError): boolean {
  return (
    /^Z_(DATA_ERROR|NEED_DICT)|^ERR_.*ERROR_FORMAT/.test(String(code)) ||
    message.includes('content-encodings')
  );
}

function isCertificateError({ code }: SystemError): boolean {
  return /CERT|UNABLE_TO_VERIFY/.test(String(code));
}

function wasRefusedByPlatform({ code, message }: SystemError): boolean {
  return message === 'bad port' || /^(UND_)?ERR_INVALID_/.test(String(code));
}

/** Node names the system call that failed. Bun gives only a code, and Deno only a message. */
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
  // Node's `fetch` says only "fetch failed", and keeps the reason in `cause`.
  const outer = isError(error) ? error : new Error(String(error));
  const cause: SystemError = isError(outer.cause) ? outer.cause : outer;
  const reason = cause.errors?.[0] ?? cause;
  if (isDecompressionError(reason)) return decompressionFailure(host, reason.message);

  const isUntrusted = isCertificateError(reason);
  const retryable = !isUntrusted && !wasRefusedByPlatform(reason);
  const sent = retryable && !madeNoConnection(reason);
  const hint = isUntrusted ? 'For a private CA, set `tls.ca`.' : undefined;
  const details = { cause, sent, retryable, hint };
  return sent
    ? new MillraceError('DISCONNECTED', `No whole reply from ${host} (${reason.message})`, details)
    : new MillraceError('CONNECT_FAILED', `Cannot reach ${host} (${reason.message})`, details);
}
